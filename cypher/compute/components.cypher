// Mark the connected component of each of a page of sites, by the edges brought in for cutting
// With a lower bound of 0, an unbound end and DISTINCT, the pattern is one breadth-first search.
MATCH (site:Site {graphalign_run: $run})
USING INDEX SEEK site:Site(graphalign_run, id)
WHERE $low < site.id <= $high
WITH site ORDER BY site.id
CALL (site) {
  WITH site WHERE site.reached IS NULL
  MATCH path = (site)-[:INCIDENT*0..]-(member)
  WHERE all(edge IN relationships(path) WHERE edge.level IS NOT NULL)
  WITH DISTINCT site, member
  SET member.reached = site.id
}
RETURN count(*) AS rows
