// Delete a batch of the edges that an unfinished stage left
MATCH (first:Site {graphalign_run: $run})
USING INDEX SEEK first:Site(graphalign_run, id)
WHERE first.id > 0
MATCH (first)-[edge]->(:Site)
WHERE type(edge) IN $types AND edge.id > $count
WITH edge LIMIT 50000
DELETE edge
RETURN count(*) AS rows
