// Return a row only to the run's writer, and keep others from claiming it during this transaction
// Each of the writer's lanes locks the sequence of its own number, so lanes do not wait in turn.
// The run is matched only after the wait, or the planner could read its token before.
MATCH (lock:Sequence {graphalign_run: $run, id: $lane})
USING INDEX SEEK lock:Sequence(graphalign_run, id)
SET lock.row = lock.row
WITH count(lock) AS locks WHERE locks > 0
MATCH (run:Run {graphalign_run: $run}) WHERE run.token = $token
RETURN run.stage
