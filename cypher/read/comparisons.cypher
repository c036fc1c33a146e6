// The comparisons from a page of sequences, as parallel lists
MATCH (one:Sequence {graphalign_run: $run})
USING INDEX SEEK one:Sequence(graphalign_run, id)
WHERE $low < one.id <= $high
MATCH (one)-[comparison:COMPARED]->(other:Sequence {graphalign_run: $run})
RETURN collect(comparison.id) AS id, collect(one.id) AS one, collect(other.id) AS other
