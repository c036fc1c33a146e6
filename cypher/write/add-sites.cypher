// Create a batch of sites
UNWIND range(0, size($id) - 1) AS i
WITH $sequence[i] AS number, collect(i) AS rows
MATCH (sequence:Sequence {graphalign_run: $run, id: number})
USING INDEX SEEK sequence:Sequence(graphalign_run, id)
UNWIND rows AS i
CREATE (:Site {
  graphalign_run: $run, id: $id[i], sequence: sequence.name, position: $position[i],
  residue: $residue[i], context: $context[i], number: $number[i]
})-[:OF]->(sequence)
RETURN count(*) AS rows
