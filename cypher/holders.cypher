// The runs that hold a sequence: give its name in any of them, or its residues
UNWIND COLLECT {
  MATCH (named:Sequence {name: $sequence})-[:IS]->(shared:SharedSequence) RETURN shared
  UNION
  MATCH (shared:SharedSequence {length: size($sequence)})
  WHERE shared.letters = toUpper($sequence) RETURN shared
} AS shared
MATCH picture = (shared)<-[:IS]-(sequence:Sequence)<-[:HAS]-(run:Run {stage: 'complete'})
WITH * ORDER BY run.name, sequence.row
RETURN run.name AS run, sequence.name AS sequence, sequence.length AS residues,
  run.sequences AS sequences, picture
