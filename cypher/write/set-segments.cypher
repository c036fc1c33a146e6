// Record on a batch of followers their segments, and link each to the leader of its longest
UNWIND range(0, size($id) - 1) AS i
MATCH (sequence:Sequence {graphalign_run: $run, id: $id[i]})
USING INDEX SEEK sequence:Sequence(graphalign_run, id)
SET sequence.first_segment = $first_segment[i], sequence.segments = $segments[i]
WITH sequence, i
CALL (sequence, i) {
  MATCH (leader:Sequence {graphalign_run: $run, id: $leader[i]})
  USING INDEX SEEK leader:Sequence(graphalign_run, id)
  MERGE (sequence)-[:FOLLOWS]->(leader)
}
RETURN count(*) AS rows
