// The ten costliest decisions against the evidence, each between its two residues
MATCH (decision:Decision {graphalign_run: $run})
WHERE decision.id > 0 AND decision:Cut|Drop|Refusal|Ban|Move
WITH decision ORDER BY decision.cost DESC, decision.id LIMIT 10
// A drop or a move has a residue for its subject.
OPTIONAL MATCH (subject:Site {graphalign_run: $run, id: decision.subject}) WHERE decision:Drop|Move
RETURN decision.id AS decision, [kind IN labels(decision) WHERE kind <> 'Decision'][0] AS kind,
  decision.cost / 1000.0 AS cost, size(decision.edges) AS edges,
  [(decision)-[:SOURCE]->(site) | site.sequence + ':' + site.position][0] AS source,
  [(decision)-[:SINK]->(site) | site.sequence + ':' + site.position][0] AS sink,
  [decision] + [link = (decision)-[:SOURCE|SINK]->() | link]
    + [(decision)-[:SOURCE]->(one) | [(decision)-[:SINK]->(other) | [own = (one)--(other) | own]]]
    + coalesce([own = (subject)-[{decision: decision.id}]-() | own][..3], []) AS picture
ORDER BY cost DESC, decision
