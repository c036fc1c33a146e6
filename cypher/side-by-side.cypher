// Two runs side by side: what a residue is aligned with in each, and the fates of its edges
UNWIND [$run, $other_run] AS name
MATCH (run:Run {graphalign_run: name})-[:HAS]->(named:Sequence)
WHERE $site STARTS WITH named.name
MATCH owner = (run)-[:HAS]->(:Sequence {id: named.original})<-[:OF]-(site:Site)
WHERE $site = named.name + ':' + site.position
WITH run, site, owner, COLLECT {
  MATCH (run)-[:HAS]->(sequence)<-[:OF]-(partner:Site)
  WHERE partner.group = site.group AND partner.sequence <> named.name
  RETURN partner.sequence + ':' + partner.position ORDER BY sequence.row
} AS partners, COLLECT {
  MATCH link = (site)-[edge]-(:Site) WHERE edge.id > 0
  RETURN link ORDER BY edge.weight DESC, edge.id LIMIT 25
} AS links
RETURN run.name AS run, site.column AS column, partners,
  [owner] + links + [parent = (run)-[:REALIGNS]->() | parent] AS picture
ORDER BY run = $run DESC
