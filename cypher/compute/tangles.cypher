// Mark the strongly connected component of each of a page of columns: those that share a cycle
// What a pivot reaches and is reached by is its component; the rest that it reaches becomes a part
// of its own. Pages and pivots go from right to left, so each search meets few columns.
MATCH (pivot:Column {graphalign_run: $run})
USING INDEX SEEK pivot:Column(graphalign_run, id)
WHERE $low < pivot.id <= $high
WITH pivot ORDER BY pivot.id DESC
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
RETURN count(*) AS rows
