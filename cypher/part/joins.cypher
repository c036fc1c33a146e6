// The edges from some sites that joined two groups up to some turn, as parallel lists
UNWIND $sites AS id
MATCH (first:Site {graphalign_run: $run, id: id})
USING INDEX SEEK first:Site(graphalign_run, id)
MATCH (first)-[edge:INCIDENT|RESTORED|PARTED]->(second)
WHERE edge.turn <= $turn
RETURN collect(edge.id) AS id, collect(first.id) AS first, collect(second.id) AS second,
  collect(edge.fragment) AS fragment, collect(edge.weight) AS weight,
  collect(coalesce(edge.level, 0)) AS level,
  collect([fate IN range(0, size($types) - 1) WHERE $types[fate] = type(edge)][0]) AS fate,
  collect(coalesce(edge.decision, 0)) AS decision, collect(edge.turn) AS turn,
  collect(coalesce(edge.evidence, 0)) AS evidence, collect(coalesce(edge.own, 0)) AS own
