// The three costliest drops: a residue, the column that it left, and the path that passed it by
MATCH (drop:Decision:Drop {graphalign_run: $run})
WHERE drop.id > 0
WITH drop ORDER BY drop.cost DESC, drop.id LIMIT 3
MATCH left = (site:Site {graphalign_run: $run, id: drop.subject})-[:DROPPED_FROM]->(column:Column)
RETURN drop.id AS decision, drop.cost / 1000.0 AS cost, site.sequence + ':' + site.position AS site,
  column.id AS candidate,
  [left] + [beside = (drop)-[:SOURCE|SINK]->()-[:IN]->() | beside]
    + [order = (column)-[:PRECEDES|BROKEN]-() | order][..8] AS picture
ORDER BY cost DESC, decision
