// The column and the confidence of each residue
MATCH (:Run {graphalign_run: $run})-[:HAS]->(sequence:Sequence {graphalign_run: $run})
RETURN sequence.columns AS columns, sequence.confidences AS confidences
ORDER BY sequence.id
