// The order of the candidate columns that a residue and its five neighbours on each side were in
MATCH (:Run {graphalign_run: $run})-[:HAS]->(named:Sequence)
WHERE $site STARTS WITH named.name
MATCH (:Sequence {graphalign_run: $run, id: named.original})<-[:OF]-(site:Site)
WHERE $site = named.name + ':' + site.position
WITH site LIMIT 1
UNWIND range(site.id - 5, site.id + 5) AS id
MATCH member = (near:Site {graphalign_run: $run, id: id})-[link:IN|DROPPED_FROM]->(column:Column)
WHERE near.sequence = site.sequence
RETURN near.sequence + ':' + near.position AS site, column.id AS candidate,
  link:DROPPED_FROM AS dropped, COUNT { (column)<-[:IN]-() } AS residues,
  [member] + [order = (column)-[:PRECEDES|BROKEN]-() | order][..6] AS picture
ORDER BY near.position
