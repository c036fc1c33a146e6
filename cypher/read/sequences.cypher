// A run's sequences
MATCH (:Run {graphalign_run: $run})-[:HAS]->(sequence:Sequence {graphalign_run: $run})
RETURN sequence.record AS record, sequence.letters AS letters
ORDER BY sequence.id
