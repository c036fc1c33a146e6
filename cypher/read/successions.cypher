// The succession edges from a page of candidate columns, as parallel lists
MATCH (source:Column {graphalign_run: $run})
USING INDEX SEEK source:Column(graphalign_run, id)
WHERE $low < source.id <= $high
MATCH (source)-[step:PRECEDES|BROKEN]->(target:Column {graphalign_run: $run})
RETURN collect(step.id) AS id, collect(source.id) AS source, collect(target.id) AS target,
  collect(step.weight) AS weight,
  collect(CASE type(step) WHEN 'BROKEN' THEN step.decision ELSE 0 END) AS broken_by
