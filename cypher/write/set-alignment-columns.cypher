// Record a batch of the alignment's columns
MATCH (run:Run {graphalign_run: $run})
UNWIND $rows AS row
MERGE (column:AlignmentColumn {graphalign_run: $run, id: row.id})
SET column += row
MERGE (column)-[:COLUMN_OF]->(run)
WITH collect(column) AS columns
CALL (columns) {
  UNWIND columns AS column
  MATCH (before:AlignmentColumn {graphalign_run: $run, id: column.id - 1})
  USING INDEX SEEK before:AlignmentColumn(graphalign_run, id)
  MERGE (before)-[:NEXT]->(column)
}
RETURN size(columns) AS rows
