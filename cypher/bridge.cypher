// From a residue to its counterparts in another family, by the surest sequence that both runs have
MATCH (home:Run {graphalign_run: $run})-[:HAS]->(named:Sequence)
WHERE $site STARTS WITH named.name + ':'
WITH home, named, toInteger(substring($site, size(named.name) + 1)) AS position
WHERE 0 < position <= named.length
MATCH (start:AlignmentColumn {graphalign_run: $run, id: named.columns[position - 1]})
MATCH way = (home)-[:HAS]->(ours:Sequence)-[:IS]->()<-[:IS]-(theirs:Sequence)<-[:HAS]-(run:Run)
WHERE run.graphalign_run = $other_run AND run <> home
WITH *, ours.columns AS columns
WITH *, [i IN range(0, size(columns) - 1) WHERE columns[i] = start.id][0] AS at
WHERE theirs.columns[at] IS NOT NULL
WITH *, reduce(
  least = named.confidences[position - 1], each IN [ours.confidences[at], theirs.confidences[at]] |
  CASE WHEN each < least THEN each ELSE least END
) AS sure
ORDER BY sure DESC, ours.row, theirs.row LIMIT 1
MATCH (column:AlignmentColumn {graphalign_run: $other_run, id: theirs.columns[at]})
WITH run, column, sure, ours.name + ':' + (at + 1) AS through,
  [way] + [own = (home)-[:HAS]->(named) | own]
    + [end IN [start, column] | [own = (end)-[:COLUMN_OF]->() | own]] AS ways
MATCH holds = (run)-[:HAS]->(row:Sequence)
WITH *, row.columns AS columns
WITH *, [i IN range(0, size(columns) - 1) WHERE columns[i] = column.id][0] AS at
WHERE at IS NOT NULL
// What is known of the same residues in any run, or was added by hand
CALL (row, at) {
  MATCH known = (row)-[:IS]->()<-[:ANNOTATES]-(feature:Feature)
  WHERE feature.from <= at + 1 <= feature.to
  WITH feature.kind + coalesce(' (' + nullIf(feature.note, '') + ')', '') AS text,
    head(collect(known)) AS known ORDER BY text
  RETURN collect(text) AS features, collect(known) AS marks
}
RETURN through, column.id AS column, row.name AS sequence, at + 1 AS position,
  coalesce(toInteger(row.numbers[at]), row.numbers[at], at + 1) AS number,
  toUpper(substring(row.letters, at, 1)) AS residue,
  CASE WHEN sure < row.confidences[at] THEN sure ELSE row.confidences[at] END / 1000.0 AS confidence,
  features,
  ways + CASE features WHEN [] THEN [] ELSE [holds] + marks END AS picture
ORDER BY row.row
