// The distances from a page of sequences, as parallel lists
MATCH (sequence:Sequence {graphalign_run: $run})
USING INDEX SEEK sequence:Sequence(graphalign_run, id)
WHERE $low < sequence.id <= $high
WITH sequence.id AS one, sequence.first_distance AS first, sequence.distances AS numbers
WHERE numbers IS NOT NULL
UNWIND range(0, size(numbers) - 1, 3) AS at
RETURN collect(first + at / 3) AS id, collect(one) AS one, collect(numbers[at]) AS other,
  collect(numbers[at + 1]) AS identity, collect(numbers[at + 2]) AS distance
