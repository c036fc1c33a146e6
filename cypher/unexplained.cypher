// Conserved columns that no feature explains: up to 50 in which nine rows in ten have one letter
// A feature that covers half of its sequence, such as a domain, explains no single column.
WITH COLLECT {
  MATCH (:Run {graphalign_run: $run})-[:HAS]->(row:Sequence)-[:IS]->()<-[:ANNOTATES]-(feature:Feature)
  WHERE 2 * (feature.to - feature.from + 1) < row.length
  UNWIND row.columns[feature.from - 1..feature.to] AS id
  RETURN DISTINCT id
} AS explained
MATCH picture = (:Run {graphalign_run: $run})<-[:COLUMN_OF]-(column:AlignmentColumn)
WHERE column.conservation >= 0.9 AND NOT column.id IN explained
RETURN column.id AS column, column.consensus AS consensus, column.conservation AS conservation,
  column.confidence AS confidence, picture
ORDER BY conservation DESC, column LIMIT 50
