// The bands of a page of sequences, as parallel lists
MATCH (sequence:Sequence {graphalign_run: $run})
USING INDEX SEEK sequence:Sequence(graphalign_run, id)
WHERE $low < sequence.id <= $high
WITH sequence.first_band AS first, sequence.bands AS bands WHERE bands IS NOT NULL
UNWIND range(0, size(bands) - 1, 4) AS at
RETURN collect(first + at / 4) AS id, collect(bands[at]) AS top, collect(bands[at + 1]) AS bottom,
  collect(bands[at + 2]) AS left, collect(bands[at + 3]) AS right
