// The edges at some sites, as parallel lists. With a level, only those up to it that start there.
UNWIND $sites AS id
MATCH (site:Site {graphalign_run: $run, id: id})
USING INDEX SEEK site:Site(graphalign_run, id)
MATCH (site)-[edge:INCIDENT|CUT|DROPPED|REFUSED|RESTORED|BANNED|PARTED|JOINED]-()
WHERE $level IS NULL OR (startNode(edge) = site AND edge.level <= $level)
RETURN collect(edge.id) AS id,
  collect(startNode(edge).id) AS first, collect(endNode(edge).id) AS second,
  collect(edge.fragment) AS fragment, collect(edge.weight) AS weight,
  collect(coalesce(edge.level, 0)) AS level,
  collect([fate IN range(0, size($types) - 1) WHERE $types[fate] = type(edge)][0]) AS fate,
  collect(coalesce(edge.decision, 0)) AS decision, collect(coalesce(edge.turn, 0)) AS turn,
  collect(coalesce(edge.evidence, 0)) AS evidence, collect(coalesce(edge.own, 0)) AS own
