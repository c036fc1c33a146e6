// Strongly connected components of the succession graph: the columns that share a cycle
// What a pivot reaches and is reached by is its component; the rest that it reaches becomes a part
// of its own. Pivots go from right to left, so each search meets few columns.
MATCH (column:Column {graphalign_run: $run})
WHERE column.id > 0
SET column.part = 0
WITH column ORDER BY column.id
WITH collect(column) AS columns
CALL (columns) {
  UNWIND reverse(columns) AS pivot
  CALL (pivot) {
    WITH pivot, pivot.part AS part WHERE part IS NOT NULL
    MATCH ahead = (pivot)-[:PRECEDES*0..]->(later)
    WHERE all(column IN nodes(ahead) WHERE column.part = part)
    WITH pivot, collect(DISTINCT later) AS reached
    FOREACH (column IN reached | SET column.part = pivot.id)
    WITH pivot
    MATCH behind = (pivot)<-[:PRECEDES*0..]-(earlier)
    WHERE all(column IN nodes(behind) WHERE column.part = pivot.id)
    WITH pivot, collect(DISTINCT earlier) AS members
    FOREACH (column IN members | SET column.reached = pivot.id REMOVE column.part)
  }
}
WITH columns, [column IN columns | column.reached] AS labels
FOREACH (column IN columns | REMOVE column.reached)
RETURN labels
