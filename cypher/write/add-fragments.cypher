// Create a batch of fragments
CALL () {
  UNWIND $sites AS id
  MATCH (site:Site {graphalign_run: $run, id: id})
  USING INDEX SEEK site:Site(graphalign_run, id)
  RETURN collect(site) AS sites
}
UNWIND CASE size(sites) WHEN size($sites) THEN range(0, size($id) - 1) ELSE [] END AS i
WITH i, sites[$first[i]] AS first, sites[$second[i]] AS second
CREATE (first)<-[:STARTS_AT]-(:Fragment {
  graphalign_run: $run, id: $id[i], length: $length[i], weight: $weight[i],
  priority: $priority[i], round: $round[i]
})-[:STARTS_AT]->(second)
RETURN count(*) AS rows
