// The three least confident columns in which half of the sequences or more are aligned
MATCH (run:Run {graphalign_run: $run})-[:HAS]->(:Sequence)<-[:OF]-(site:Site)
WHERE site.column IS NOT NULL
WITH run, site.column AS column, collect(site) AS sites, avg(site.confidence) AS confidence,
  count(DISTINCT site.group) AS groups
WHERE 2 * (size(sites) - groups + 1) >= run.sequences AND size(sites) > groups
WITH column, sites, confidence ORDER BY confidence, column LIMIT 3
// The three least sure residues of each are drawn, with their heaviest edge in it and out of it.
CALL (sites) {
  UNWIND sites AS site
  WITH site ORDER BY site.confidence, site.id LIMIT 3
  RETURN collect([site] + [stays IN [true, false] | COLLECT {
    MATCH link = (site)-[edge]-(other:Site)
    WHERE edge.id > 0 AND (other.column = site.column) = stays
    RETURN link ORDER BY edge.weight DESC, edge.id LIMIT 1
  }]) AS picture
}
RETURN column, size(sites) AS residues, round(confidence / 1000, 3) AS confidence, picture
ORDER BY confidence, column
