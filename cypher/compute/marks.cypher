// Collect what a search left on a page of nodes, and take it off them
MATCH (node:Site {graphalign_run: $run})
USING INDEX SEEK node:Site(graphalign_run, id)
WHERE $low < node.id <= $high
WITH node ORDER BY node.id
WITH collect(node) AS nodes, collect(node.reached) AS labels
FOREACH (node IN nodes | REMOVE node.reached)
RETURN labels
