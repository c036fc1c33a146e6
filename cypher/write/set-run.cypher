// Record how far the run has come
MATCH (run:Run {graphalign_run: $run})
SET run += $header
RETURN count(*) AS rows
