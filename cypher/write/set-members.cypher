// Put a batch of sites in their candidate columns, or drop them from there
UNWIND range(0, size($id) - 1) AS i
MATCH (site:Site {graphalign_run: $run, id: $id[i]})
USING INDEX SEEK site:Site(graphalign_run, id)
MATCH (column:Column {graphalign_run: $run, id: $candidate[i]})
USING INDEX SEEK column:Column(graphalign_run, id)
OPTIONAL MATCH (site)-[old:IN|DROPPED_FROM]->(column)
DELETE old
CREATE (site)-[:$(CASE $dropped_by[i] WHEN 0 THEN 'IN' ELSE 'DROPPED_FROM' END) {
  decision: nullIf($dropped_by[i], 0)
}]->(column)
RETURN count(*) AS rows
