// The segments of a page of followers, as parallel lists
MATCH (sequence:Sequence {graphalign_run: $run})
USING INDEX SEEK sequence:Sequence(graphalign_run, id)
WHERE $low < sequence.id <= $high
WITH sequence.first_segment AS first, sequence.segments AS numbers WHERE numbers IS NOT NULL
UNWIND range(0, size(numbers) - 1, 6) AS at
RETURN collect(first + at / 6) AS id, collect(numbers[at]) AS first,
  collect(numbers[at + 1]) AS length, collect(numbers[at + 2]) AS leader,
  collect(numbers[at + 3]) AS column, collect(numbers[at + 4]) AS weight,
  collect(numbers[at + 5]) AS basis
