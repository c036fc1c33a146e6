// Record a batch of features, suspects or doubts, each on its sequence and at its outer columns
UNWIND $rows AS row
MATCH (sequence:Sequence {graphalign_run: $run, id: row.on})
USING INDEX SEEK sequence:Sequence(graphalign_run, id)
MERGE (mark:Site {graphalign_run: $run, id: row.id})
SET mark += row.properties, mark.sequence = sequence.name
MERGE (mark)-[:ON]->(sequence)
WITH mark, sequence
CALL (mark) {
  UNWIND [mark.first_column, mark.last_column] AS id
  MATCH (column:AlignmentColumn {graphalign_run: $run, id: id})
  USING INDEX SEEK column:AlignmentColumn(graphalign_run, id)
  MERGE (mark)-[:AT]->(column)
}
CALL (mark, sequence) {
  MATCH (sequence)-[:IS]->(shared:SharedSequence) WHERE mark:Feature
  MERGE (mark)-[:ANNOTATES]->(shared)
}
RETURN count(*) AS rows
