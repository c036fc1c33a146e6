// A residue's neighbourhood: its 40 heaviest edges, and the cuts in which it was a terminal
MATCH (:Run {graphalign_run: $run})-[:HAS]->(named:Sequence)
WHERE $site STARTS WITH named.name
MATCH (:Sequence {graphalign_run: $run, id: named.original})<-[:OF]-(site:Site)
WHERE $site = named.name + ':' + site.position
WITH site LIMIT 1
OPTIONAL MATCH link = (site)-[edge]-(partner:Site) WHERE edge.id > 0
RETURN partner.sequence + ':' + partner.position AS partner, partner.residue AS residue,
  type(edge) AS fate, edge.weight / 1000.0 AS weight, edge.decision AS decision,
  partner.group = site.group AS aligned,
  [site, link] + [cut = (site)<-[:SOURCE|SINK]-(:Cut)-[:SOURCE|SINK]->() | cut][..3] AS picture
ORDER BY weight DESC, edge.id LIMIT 40
