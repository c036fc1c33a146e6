// Unlink a batch of a run's sequences, and delete the shared ones that nobody else has touched
MATCH (sequence:Sequence {graphalign_run: $run})
USING INDEX SEEK sequence:Sequence(graphalign_run, id)
WHERE sequence.id > 0
MATCH (sequence)-[link:IS]->(shared:SharedSequence)
WITH link, shared LIMIT 10000
WITH shared, collect(link) AS links ORDER BY shared.graphalign_digest
// The lock makes a push that links to it finish first.
SET shared.length = shared.length
FOREACH (link IN links | DELETE link)
WITH collect(shared) AS unlinked
FOREACH (shared IN [
  each IN unlinked WHERE NOT EXISTS { (each)--() } AND size(labels(each)) = 1
    AND all(key IN keys(each) WHERE key IN ['graphalign_digest', 'name', 'length', 'letters'])
] | DELETE shared)
RETURN size(unlinked) AS rows
