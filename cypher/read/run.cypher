// A run's own properties
MATCH (run:Run {graphalign_run: $run})
RETURN properties(run) AS run
