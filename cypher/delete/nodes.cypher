// Delete a batch of a run's nodes whose id exceeds a count
MATCH (node:Site {graphalign_run: $run})
USING INDEX SEEK node:Site(graphalign_run, id)
WHERE node.id > $count
WITH node LIMIT $limit
DETACH DELETE node
RETURN count(*) AS rows
