// Register a run with its sequences, and link it to its parent
CREATE (run:Run {graphalign_run: $run, name: $run, token: $token, created: datetime()})
SET run += $header
WITH run
CALL (run) {
  MATCH (parent:Run {graphalign_run: run.parent})
  WHERE parent <> run
  CREATE (run)-[:REALIGNS]->(parent)
}
UNWIND $sequences AS properties
CREATE (run)-[:HAS]->(sequence:Sequence {graphalign_run: $run})
SET sequence += properties
WITH collect(sequence) AS sequences
UNWIND sequences AS copy
WITH copy, sequences[copy.original - 1] AS original WHERE copy <> original
CREATE (copy)-[:COPY_OF]->(original)
