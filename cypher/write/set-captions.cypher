// Give a batch of older sites, and their edges, what the Browser shows of them
UNWIND range(0, size($id) - 1) AS i
MATCH (site:Site {graphalign_run: $run, id: $id[i]})
USING INDEX SEEK site:Site(graphalign_run, id)
SET site.context = $context[i], site.number = $number[i]
FOREACH (edge IN [(site)-[own]->(:Site) WHERE type(own) IN $types | own] |
  SET edge.score = edge.weight / 1000.0
)
RETURN count(*) AS rows
