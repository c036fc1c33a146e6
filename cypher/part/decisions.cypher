// Some decisions, as parallel lists
UNWIND $ids AS id
MATCH (decision:Decision {graphalign_run: $run, id: id})
USING INDEX SEEK decision:Decision(graphalign_run, id)
OPTIONAL MATCH (decision)-[:SOURCE]->(source)
OPTIONAL MATCH (decision)-[:SINK]->(sink)
RETURN collect(decision.id) AS id, collect(coalesce(decision.subject, 0)) AS subject,
  collect([kind IN range(0, size($labels) - 1) WHERE $labels[kind] IN labels(decision)][0]) AS action,
  collect(decision.round) AS round, collect(decision.cost) AS cost,
  collect(coalesce(source.id, 0)) AS source, collect(coalesce(sink.id, 0)) AS sink,
  collect(coalesce(decision.source_size, 0)) AS source_size,
  collect(coalesce(decision.sink_size, 0)) AS sink_size,
  collect(decision.edges) AS edges, collect(decision.fates) AS fates
