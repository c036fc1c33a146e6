// Connected components of the edges that are brought in for cutting
// With a lower bound of 0, an unbound end and DISTINCT, the pattern is one breadth-first search.
MATCH (site:Site {graphalign_run: $run})
WHERE site.id > 0
WITH site ORDER BY site.id
WITH collect(site) AS sites
CALL (sites) {
  UNWIND sites AS site
  CALL (site) {
    WITH site WHERE site.reached IS NULL
    MATCH path = (site)-[:INCIDENT*0..]-(member)
    WHERE all(edge IN relationships(path) WHERE edge.level IS NOT NULL)
    WITH DISTINCT site, member
    SET member.reached = site.id
  }
}
WITH sites, [site IN sites | site.reached] AS labels
FOREACH (site IN sites | REMOVE site.reached)
RETURN labels
