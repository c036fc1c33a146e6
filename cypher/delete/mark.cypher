// Take a run out of use
MATCH (run:Run {graphalign_run: $run})
SET run.stage = $stage
