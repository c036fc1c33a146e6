// The five places where another alignment came closest: the rival edges, and those that stand
// The run's node lists its doubts, five numbers for each. Of a long stretch, the middle is drawn.
MATCH (run:Run {graphalign_run: $run, stage: 'complete'})
UNWIND range(0, size(run.doubts) - 1, 5)[..5] AS at
WITH at / 5 + 1 AS doubt, run.doubts[at..at + 5] AS numbers
WITH doubt, numbers[2] AS length, numbers[3] AS present, numbers[4] AS rival,
  numbers[0] AS mover, numbers[1] AS target
MATCH (one:Site {graphalign_run: $run, id: mover})
MATCH (other:Site {graphalign_run: $run, id: target})
CALL (one, other, length) {
  UNWIND range(0, length - 1) AS step
  WITH step ORDER BY abs(2 * step + 1 - length), step LIMIT 3
  MATCH (here:Site {graphalign_run: $run, id: one.id + step})
  MATCH (there:Site {graphalign_run: $run, id: other.id + step})
  UNWIND [[here, there], [there, here]] AS ends
  WITH ends[0] AS site, ends[1] AS wanted
  RETURN collect([lost = (site)-[edge]->(wanted) WHERE edge.id > 0 | lost] + COLLECT {
    MATCH kept = (site)-[edge]-(partner:Site) WHERE edge.id > 0 AND partner.column = site.column
    RETURN kept ORDER BY partner.sequence = wanted.sequence DESC, edge.weight DESC, edge.id LIMIT 1
  }) AS picture
}
RETURN doubt, one.column AS column,
  one.sequence + ':' + one.position + '-' + (one.position + length - 1) AS stretch,
  other.sequence + ':' + other.position + '-' + (other.position + length - 1) AS belongs_with,
  present / 1000.0 AS present, rival / 1000.0 AS rival, picture
ORDER BY doubt
