// Where two runs disagree on the sequences that they share: the 20 columns with most pairs at stake
MATCH (:Run {graphalign_run: $run})-[:HAS]->(ours:Sequence)-[:IS]->(shared)
MATCH (shared)<-[:IS]-(theirs:Sequence {graphalign_run: $other_run})
WITH * ORDER BY theirs.name = ours.name DESC, theirs.row
WITH ours, shared, head(collect(theirs)) AS theirs
WITH shared, ours.columns AS here, theirs.columns AS there
UNWIND range(0, shared.length - 1) AS at
WITH here[at] AS column, there[at] AS other, count(*) AS together
WITH other, collect([column, together]) AS parts, sum(together) AS in_other
UNWIND parts AS part
WITH part[0] AS column, other, part[1] AS together, in_other ORDER BY together DESC, other
WITH column, collect(other) AS others, sum(together) AS residues,
  sum(together * together) AS kept, sum(together * (in_other - together)) AS met
// The pairs in this column that the other run parts, and those with its residues that it adds
WITH column, others, residues, (residues * residues - kept) / 2 AS parted, met AS joined
WHERE parted + joined > 0
WITH * ORDER BY parted + joined DESC, column LIMIT 20
RETURN column, residues, others AS other_columns, parted, joined,
  [own = (:AlignmentColumn {graphalign_run: $run, id: column})-[:COLUMN_OF]->() | own]
    + [id IN others[..3] |
      [own = (:AlignmentColumn {graphalign_run: $other_run, id: id})-[:COLUMN_OF]->() | own]
    ] AS picture
ORDER BY parted + joined DESC, column
