// The edges from a page of sites, as parallel lists
MATCH (first:Site {graphalign_run: $run})
USING INDEX SEEK first:Site(graphalign_run, id)
WHERE $low < first.id <= $high
MATCH (first)-[edge:INCIDENT|CUT|DROPPED|REFUSED|RESTORED|BANNED|PARTED|JOINED]->(second)
WHERE edge.id <= $count
RETURN collect(edge.id) AS id, collect(first.id) AS first, collect(second.id) AS second,
  collect(edge.fragment) AS fragment, collect(edge.weight) AS weight,
  collect(coalesce(edge.level, 0)) AS level,
  collect([fate IN range(0, size($types) - 1) WHERE $types[fate] = type(edge)][0]) AS fate,
  collect(coalesce(edge.decision, 0)) AS decision, collect(coalesce(edge.turn, 0)) AS turn,
  collect(coalesce(edge.evidence, 0)) AS evidence, collect(coalesce(edge.own, 0)) AS own
