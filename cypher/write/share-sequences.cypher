// Link a batch of sequences to the nodes that all runs share
UNWIND $rows AS row
MATCH (sequence:Sequence {graphalign_run: $run, id: row.id})
USING INDEX SEEK sequence:Sequence(graphalign_run, id)
MERGE (shared:SharedSequence {graphalign_digest: row.digest})
ON CREATE SET shared.name = sequence.name, shared.length = row.length,
  shared.letters = toUpper(left(sequence.letters, row.length))
MERGE (sequence)-[:IS]->(shared)
RETURN count(*) AS rows
