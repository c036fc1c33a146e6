// A run, its sequences, and the runs that it realigns or that realign it
MATCH (run:Run {graphalign_run: $run})
RETURN run.name AS name, run.method AS method, run.stage AS stage, run.sequences AS sequences,
  run.edges AS edges,
  [link = (run)-[:HAS|REALIGNS]-() | link][..100]
    + [(run)-[:HAS]->(copy) | [link = (copy)-[:COPY_OF|FOLLOWS]->() | link]][..100] AS picture
