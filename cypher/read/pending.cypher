// The edges that are not yet relationships, packed
MATCH (:Run {graphalign_run: $run})-[:PENDING]->(pending:Pending {graphalign_run: $run})
RETURN pending.fields AS fields, pending.edges AS edges
