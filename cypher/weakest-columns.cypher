// The three least confident columns in which half of the sequences or more are aligned
MATCH (run:Run {graphalign_run: $run})-[:HAS]->(:Sequence)<-[:OF]-(site:Site)
WHERE site.column IS NOT NULL
WITH run, site.column AS column, collect(site) AS sites, avg(site.confidence) AS confidence,
  count(DISTINCT site.group) AS groups
WHERE 2 * (size(sites) - groups + 1) >= run.sequences AND size(sites) > groups
WITH column, sites, confidence ORDER BY confidence, column LIMIT 3
CALL (sites) {
  UNWIND sites AS site
  MATCH lost = (site)-[edge:CUT|DROPPED|REFUSED|BANNED|PARTED]-()
  WITH lost ORDER BY edge.weight DESC, edge.id LIMIT 5
  RETURN collect(lost) AS overruled
}
RETURN column, size(sites) AS residues, round(confidence / 1000, 3) AS confidence,
  sites + overruled + [site IN sites |
    [join = (site)-[edge:INCIDENT|RESTORED]->() WHERE edge.turn IS NOT NULL | join]
    + [join = (site)-[:JOINED]-() WHERE site.moved_by IS NOT NULL | join][..1]] AS picture
ORDER BY confidence, column
