// Create a batch of decisions, each with the edges that it acted on
UNWIND range(0, size($id) - 1) AS i
CREATE (decision:Decision:$($labels[$action[i]]) {
  graphalign_run: $run, id: $id[i], subject: nullIf($subject[i], 0), round: $round[i],
  cost: $cost[i], source_size: nullIf($source_size[i], 0), sink_size: nullIf($sink_size[i], 0),
  edges: $edges[i], fates: $fates[i]
})
WITH i, decision
CALL (i, decision) {
  UNWIND [['SOURCE', $source[i]], ['SINK', $sink[i]]] AS end
  MATCH (site:Site {graphalign_run: $run, id: end[1]})
  USING INDEX SEEK site:Site(graphalign_run, id)
  CREATE (decision)-[:$(end[0])]->(site)
}
RETURN count(*) AS rows
