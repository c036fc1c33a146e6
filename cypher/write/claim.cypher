// Become the run's one writer, once the transactions of any other have ended
// Setting a property takes the node's write lock, even if the value stays the same.
MATCH (run:Run {graphalign_run: $run})
CALL (run) {
  MATCH (run)-[:HAS]->(lock:Sequence {graphalign_run: $run})
  SET lock.row = lock.row
}
SET run.token = $token
RETURN count(*) AS rows
