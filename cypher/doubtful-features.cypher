// Features that lie in doubtful columns, whose confidence is under 0.5: the 30 most affected
WITH COLLECT {
  MATCH (:Run {graphalign_run: $run})<-[:COLUMN_OF]-(column:AlignmentColumn)
  RETURN column ORDER BY column.id
} AS columns
MATCH (:Run {graphalign_run: $run})-[:HAS]->(row:Sequence)
MATCH known = (row)-[:IS]->()<-[:ANNOTATES]-(feature:Feature)
WITH columns, row, feature.kind AS kind, feature.note AS note, feature.from AS from,
  feature.to AS to, known ORDER BY feature.graphalign_run = $run DESC
WITH columns, row, kind, note, from, to, head(collect(known)) AS known
WITH row, kind, note, from, to, known,
  [id IN row.columns[from - 1..to] WHERE columns[id - 1].confidence < 0.5 | columns[id - 1]] AS weak
WHERE weak <> []
RETURN row.name AS sequence, from, to, kind, note, size(weak) AS doubtful,
  [known] + [at = (row)<-[:ON]-(:Feature {from: from, to: to})-[:AT]->() | at] AS picture
ORDER BY 1.0 * doubtful / (to - from + 1) DESC, row.row, from, to, kind, note LIMIT 30
