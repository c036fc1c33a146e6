// Create or replace one node of the edges that are not yet relationships
MATCH (run:Run {graphalign_run: $run})
MERGE (run)-[:PENDING]->(pending:Pending {graphalign_run: $run, id: $id})
SET pending.fields = $fields, pending.edges = $edges
RETURN count(*) AS rows
