// Delete a run's own node
MATCH (run:Run {graphalign_run: $run})
DETACH DELETE run
