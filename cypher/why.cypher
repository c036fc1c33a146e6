// Why two residues are or are not aligned: the verdict of `graphalign explain`, and its decision
WITH COLLECT {
  UNWIND [$site, $other] AS label
  MATCH (:Run {graphalign_run: $run})-[:HAS]->(named:Sequence) WHERE label STARTS WITH named.name
  MATCH (:Sequence {graphalign_run: $run, id: named.original})<-[:OF]-(site:Site)
  WHERE label = named.name + ':' + site.position
  RETURN site ORDER BY label = $other
} AS pair WHERE size(pair) = 2
WITH pair[0] AS one, pair[1] AS other LIMIT 1
MATCH (run:Run {graphalign_run: $run, stage: 'complete'})
WITH *,
  one.column = other.column AND one.confidence > 0 AND other.confidence > 0 AS placed_together,
  COLLECT { MATCH (one)-[edge]-(other) WHERE edge.id > 0 RETURN edge ORDER BY edge.id } AS edges,
  // Before version 3, only the manifest has the anchors, pins and bans: in that order, and last.
  CASE WHEN run.schema < 3 THEN split(last(split(run.manifest, '"anchors"')), '"bans"') END AS old,
  [site IN [one, other] | head([(site)-[:OF]->(sequence) | sequence])] AS sequences
WITH *,
  coalesce([edge IN edges WHERE type(edge) IN ['INCIDENT', 'RESTORED']][0], last(edges)) AS edge,
  // A move's `round` is its cause. Doubt, 2 or 4, decides only for sites that share a column.
  head(COLLECT {
    UNWIND [one, other] AS site
    MATCH (moved:Decision {graphalign_run: $run, id: site.moved_by})
    RETURN moved ORDER BY (moved.round IN [2, 4]) = placed_together DESC, site = one DESC
  }) AS moved,
  [i IN [0, 1] | (sequences[i].row - 1) + ', ' + ([one, other][i].position - 1)] AS places
// The facts, as graphalign/audit/explain/facts.py defines them
WITH *, any(sequence IN sequences WHERE sequence.follower IS NOT NULL) AS follows
WITH one, other, follows,
  placed_together OR (follows AND one.column = other.column) AS placed_together,
  one = other AS same_site,
  one.sequence = other.sequence AS same_sequence,
  // A follower's residue that is aligned with no other is not aligned with its copy either.
  one.group = other.group AND NOT (one = other AND EXISTS {
    MATCH (one)-[:OF]->()<-[:COPY_OF]-()<-[:OF]-(twin {position: one.position})
    WHERE twin.group <> one.group
  }) AS aligned,
  one.completed = other.completed AS completed_together,
  coalesce(sequences[0].given = sequences[1].given, false) AS given_together,
  edge IS NOT NULL AS proposed, type(edge) AS fate, edge.decision AS edge_decision,
  any(pair IN [[one, other], [other, one]] WHERE any(
    at IN range(0, size(coalesce(pair[0].outvoted, [])) - 1, 3) WHERE pair[0].outvoted[at] = pair[1].id
  )) AS outvoted,
  moved.id AS move, moved.round AS cause,
  CASE WHEN old IS NULL THEN run.has_graph
    ELSE NOT run.manifest CONTAINS '"optimum": {' END AS has_graph,
  CASE WHEN old IS NULL THEN coalesce(edge.evidence, 0) IN [1, 2]
    ELSE edge.fragment <= size(split(old[0], '[')) - 3 END AS demanded,
  CASE WHEN old IS NULL THEN other.id IN coalesce(one.banned_from, [])
    ELSE any(i IN [0, 1] WHERE old[1] CONTAINS '[' + places[i] + ', ' + places[1 - i] + ']')
  END AS banned
// This CASE is written by scripts/maintenance/write_reference.py.
WITH one, other, aligned, CASE
  WHEN same_site AND NOT aligned THEN ['doubtful', null]
  WHEN same_site THEN ['copy', null]
  WHEN same_sequence THEN ['same sequence', null]
  WHEN follows AND NOT aligned AND placed_together THEN ['doubtful', null]
  WHEN follows AND aligned THEN ['followed', null]
  WHEN follows THEN ['led apart', null]
  WHEN NOT has_graph AND aligned THEN ['aligned', null]
  WHEN NOT has_graph THEN ['not chosen', null]
  WHEN given_together AND aligned AND demanded THEN ['anchored', null]
  WHEN given_together AND NOT aligned AND placed_together THEN ['doubtful', move]
  WHEN given_together THEN ['given', null]
  WHEN aligned AND NOT completed_together THEN ['joined', move]
  WHEN NOT aligned AND placed_together THEN ['doubtful', move]
  WHEN NOT aligned AND completed_together THEN ['parted', move]
  WHEN aligned AND fate = 'RESTORED' THEN ['restored', edge_decision]
  WHEN aligned AND fate = 'INCIDENT' AND demanded THEN ['anchored', null]
  WHEN aligned AND fate = 'INCIDENT' THEN ['aligned', null]
  WHEN aligned THEN ['indirect', null]
  WHEN banned THEN ['banned', null]
  WHEN NOT proposed AND outvoted THEN ['outvoted', null]
  WHEN NOT proposed THEN ['never proposed', null]
  WHEN fate = 'CUT' THEN ['cut', edge_decision]
  WHEN fate = 'DROPPED' THEN ['dropped', edge_decision]
  WHEN fate = 'REFUSED' THEN ['refused', edge_decision]
  WHEN fate = 'BANNED' THEN ['banned', edge_decision]
END AS ruling
WITH one, other, aligned, ruling[0] AS verdict, ruling[1] AS number
OPTIONAL MATCH (decision:Decision {graphalign_run: $run, id: number})
CALL (one, other, verdict) {
  WITH one, other WHERE verdict = 'indirect'
  MATCH link = shortestPath((one)-[:INCIDENT|RESTORED|PARTED*0..]-(other))
  RETURN collect(link) AS links
}
// Each residue is drawn with a few of its partners, first the one in the other's sequence.
RETURN aligned, verdict, decision.id AS decision, one.column AS column, other.column AS other_column,
  [one, other] + links + [direct = (one)--(other) | direct]
    + [site IN [one, other] | [led = (site)-[:OF]->()-[:FOLLOWS]->() | led]]
    + [end = (decision)-[:SOURCE|SINK]->() WHERE decision:Cut|Drop | end]
    + [site IN [one, other] | COLLECT {
      MATCH own = (site)-[edge]-(partner:Site) WHERE edge.id > 0 AND partner.column = site.column
      RETURN own ORDER BY partner.sequence IN [one.sequence, other.sequence] DESC,
        edge.weight DESC, edge.id LIMIT 3
    }] AS picture
