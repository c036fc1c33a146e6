// Three columns of the alignment, from $column: the edges that built each, and those it overruled
MATCH (:Run {graphalign_run: $run})-[:HAS]->(:Sequence)<-[:OF]-(site:Site)
WHERE $column <= site.column < $column + 3
WITH site ORDER BY [(site)-[:OF]->(sequence) | sequence.row][0]
WITH site.column AS column, collect(site) AS sites, avg(site.confidence) AS confidence
CALL (sites) {
  UNWIND sites AS site
  MATCH lost = (site)-[edge:CUT|DROPPED|REFUSED|BANNED|PARTED]-(other)
  WHERE $column <= other.column < $column + 3
  WITH lost ORDER BY edge.weight DESC, edge.id LIMIT 4
  RETURN collect(lost) AS overruled
}
// An edge with a turn joined two groups, so these span a column with no edge to spare.
RETURN column, reduce(text = '', site IN sites | text + site.residue) AS residues,
  round(confidence / 1000, 3) AS confidence,
  sites + overruled + [site IN sites |
    [join = (site)-[edge:INCIDENT|RESTORED]->() WHERE edge.turn IS NOT NULL | join]
    + [join = (site)-[:JOINED]-() WHERE site.moved_by IS NOT NULL | join][..1]] AS picture
ORDER BY column
