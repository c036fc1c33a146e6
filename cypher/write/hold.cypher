// Return a row only to the run's writer, and keep others from claiming it during this transaction
// Each of the writer's lanes locks the sequence of its own number, so lanes do not wait in turn.
MATCH (run:Run {graphalign_run: $run})
MATCH (lock:Sequence {graphalign_run: $run, id: $lane})
USING INDEX SEEK lock:Sequence(graphalign_run, id)
SET lock.row = lock.row
WITH run WHERE run.token = $token
RETURN run.stage
