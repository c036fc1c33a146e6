// The pins and bans that wait for the next realignment
MATCH (first:Site {graphalign_run: $run})-[wish:PIN|BAN]->(second:Site {graphalign_run: $run})
WHERE first.id > 0
MATCH (first)-[:OF]->(one:Sequence), (second)-[:OF]->(other:Sequence)
WITH type(wish) AS kind,
  [one.row, first.position] AS here, [other.row, second.position] AS there
RETURN DISTINCT kind, CASE WHEN here < there THEN here + there ELSE there + here END AS pair
ORDER BY pair
