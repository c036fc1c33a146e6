// A residue's counterparts and their features, in every run that holds its sequence
MATCH (home:Run {graphalign_run: $run})-[:HAS]->(named:Sequence)
WHERE $site STARTS WITH named.name + ':'
WITH home, named, toInteger(substring($site, size(named.name) + 1)) AS position
WHERE 0 < position <= named.length
MATCH link = (named)-[:IS]->(shared)
MATCH way = (shared)<-[:IS]-(same:Sequence)<-[:HAS]-(run:Run {stage: 'complete'})
WITH * ORDER BY same = named DESC, same.row
WITH home, run, position, link, head(collect(same)) AS same, head(collect(way)) AS way
MATCH (column:AlignmentColumn {graphalign_run: run.graphalign_run, id: same.columns[position - 1]})
WITH home, run, column, same.confidences[position - 1] AS sure,
  [link, way] + [own = (column)-[:COLUMN_OF]->() | own] AS ways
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
RETURN run.name AS run, column.id AS column, row.name AS sequence, at + 1 AS position,
  coalesce(toInteger(row.numbers[at]), row.numbers[at], at + 1) AS number,
  toUpper(substring(row.letters, at, 1)) AS residue,
  CASE WHEN sure < row.confidences[at] THEN sure ELSE row.confidences[at] END / 1000.0 AS confidence,
  features,
  ways + CASE features WHEN [] THEN [] ELSE [holds] + marks END AS picture
ORDER BY run = home.name DESC, run, row.row
