// The five places where another alignment came closest: a rival edge, and what stands instead
// The run's node lists its doubts, five numbers for each. The middle of each stretch is drawn.
MATCH (run:Run {graphalign_run: $run, stage: 'complete'})
UNWIND range(0, size(run.doubts) - 1, 5)[..5] AS at
WITH at / 5 + 1 AS doubt, run.doubts[at..at + 5] AS numbers
WITH doubt, numbers[0] AS mover, numbers[1] AS target, numbers[2] AS length,
  numbers[3] AS present, numbers[4] AS rival, numbers[2] / 2 AS middle
// A run without its evidence has no sites, so the doubt's own node is drawn.
OPTIONAL MATCH (mark:Doubt {graphalign_run: $run, id: doubt})
OPTIONAL MATCH (one:Site {graphalign_run: $run, id: mover + middle})
OPTIONAL MATCH (other:Site {graphalign_run: $run, id: target + middle})
WITH *, [site IN [one, other] |
  site.sequence + ':' + (site.position - middle) + '-' + (site.position - middle + length - 1)
] AS stretches
RETURN doubt, coalesce(one.column, mark.first_column) AS column,
  coalesce(stretches[0], mark.sequence + ':' + mark.from + '-' + mark.to) AS stretch,
  coalesce(stretches[1], mark.belongs_with) AS belongs_with,
  present / 1000.0 AS present, rival / 1000.0 AS rival,
  coalesce([own = (mark)-->() WHERE one IS NULL | own], [])
  + coalesce([lost = (one)--(other) | lost], []) + [site IN [one, other] | COLLECT {
    MATCH kept = (site)-[edge]-(partner:Site) WHERE edge.id > 0 AND partner.column = site.column
    RETURN kept ORDER BY partner.sequence IN [one.sequence, other.sequence] DESC,
      edge.weight DESC, edge.id LIMIT 1
  }] AS picture
ORDER BY doubt
