// Which decisions acted on some edges, and which cuts have one of some sites as a terminal
UNWIND $edges AS edge
MATCH (decision:Decision {graphalign_run: $run})
USING INDEX SEEK decision:Decision(graphalign_run, id)
WHERE decision.id > 0 AND edge IN decision.edges
RETURN decision.id AS id
UNION
UNWIND $sites AS id
MATCH (site:Site {graphalign_run: $run, id: id})<-[:SOURCE|SINK]-(cut:Cut)
USING INDEX SEEK site:Site(graphalign_run, id)
RETURN cut.id AS id
