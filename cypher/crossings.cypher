// The aligned pairs of the same two sequences that a pair would cross, the nearest first
WITH COLLECT {
  UNWIND [$site, $other] AS label
  MATCH (:Run {graphalign_run: $run})-[:HAS]->(named:Sequence) WHERE label STARTS WITH named.name
  MATCH (:Sequence {graphalign_run: $run, id: named.original})<-[:OF]-(site:Site)
  WHERE label = named.name + ':' + site.position
  RETURN site ORDER BY label = $other
} AS pair WHERE size(pair) = 2
WITH pair[0] AS one, pair[1] AS other LIMIT 1
MATCH (one)-[:OF]->(ours)<-[:OF]-(site:Site), (other)-[:OF]->(theirs)
WHERE ours <> theirs
WITH one, other, theirs, collect(site) AS sites
UNWIND sites + [(theirs)<-[:OF]-(site) | site] AS site
WITH one, other, site.group AS group, collect(site) AS both WHERE group > 0 AND size(both) = 2
WITH one, other, [site IN both WHERE site.sequence = one.sequence][0] AS left,
  [site IN both WHERE site.sequence = other.sequence][0] AS right
WHERE sign(left.position - one.position) <> sign(right.position - other.position)
WITH one, other, left, right
ORDER BY abs(left.position - one.position) + abs(right.position - other.position), left.id LIMIT 5
OPTIONAL MATCH link = shortestPath((left)-[:INCIDENT|RESTORED|JOINED*0..]-(right))
RETURN left.sequence + ':' + left.position AS site, right.sequence + ':' + right.position AS other,
  left.column AS column, [one, other, left, right, link] + [own = (one)--(other) | own] AS picture
