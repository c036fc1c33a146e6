// Some fragments, as parallel lists
UNWIND $ids AS id
MATCH (fragment:Fragment {graphalign_run: $run, id: id})
USING INDEX SEEK fragment:Fragment(graphalign_run, id)
MATCH (fragment)-[:STARTS_AT]->(site)
WITH fragment, min(site.id) AS first, max(site.id) AS second
RETURN collect(fragment.id) AS id, collect(first) AS first, collect(second) AS second,
  collect(fragment.length) AS length, collect(fragment.weight) AS weight,
  collect(fragment.priority) AS priority, collect(fragment.round) AS round
