// Record a batch of the pairs of sequences that were compared
UNWIND range(0, size($id) - 1) AS i
MATCH (one:Sequence {graphalign_run: $run, id: $one[i]})
USING INDEX SEEK one:Sequence(graphalign_run, id)
MATCH (other:Sequence {graphalign_run: $run, id: $other[i]})
USING INDEX SEEK other:Sequence(graphalign_run, id)
MERGE (one)-[:COMPARED {id: $id[i]}]->(other)
RETURN count(*) AS rows
