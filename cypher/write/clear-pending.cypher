// Forget the packed edges, now that all are relationships
MATCH (:Run {graphalign_run: $run})-[:PENDING]->(pending:Pending {graphalign_run: $run})
DETACH DELETE pending
RETURN count(*) AS rows
