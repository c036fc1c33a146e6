// Give a batch of edges a new fate. A type cannot change, so each is replaced.
CALL () {
  UNWIND $sites AS id
  MATCH (site:Site {graphalign_run: $run, id: id})
  USING INDEX SEEK site:Site(graphalign_run, id)
  RETURN collect(site) AS sites
}
UNWIND CASE size(sites) WHEN size($sites) THEN range(0, size($id) - 1) ELSE [] END AS i
WITH i, sites[$first[i]] AS first, sites[$second[i]] AS second
MATCH (first)-[old]->(second)
WHERE old.id = $id[i] AND type(old) IN $types
DELETE old
CREATE (first)-[:$($types[$fate[i]]) {
  id: $id[i], fragment: $fragment[i], weight: $weight[i], level: nullIf($level[i], 0),
  decision: nullIf($decision[i], 0), turn: nullIf($turn[i], 0),
  evidence: nullIf($evidence[i], 0), own: nullIf($own[i], 0), score: $weight[i] / 1000.0
}]->(second)
RETURN count(*) AS rows
