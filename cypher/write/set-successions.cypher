// Create or replace a batch of succession edges
UNWIND range(0, size($id) - 1) AS i
MATCH (source:Column {graphalign_run: $run, id: $source[i]})
USING INDEX SEEK source:Column(graphalign_run, id)
MATCH (target:Column {graphalign_run: $run, id: $target[i]})
USING INDEX SEEK target:Column(graphalign_run, id)
OPTIONAL MATCH (source)-[old:PRECEDES|BROKEN]->(target)
DELETE old
CREATE (source)-[:$(CASE $broken_by[i] WHEN 0 THEN 'PRECEDES' ELSE 'BROKEN' END) {
  id: $id[i], weight: $weight[i], decision: nullIf($broken_by[i], 0)
}]->(target)
RETURN count(*) AS rows
