// Why a pair was cut: the path through their edge that joined two residues of one sequence
WITH COLLECT {
  UNWIND [$site, $other] AS label
  MATCH (:Run {graphalign_run: $run})-[:HAS]->(named:Sequence) WHERE label STARTS WITH named.name
  MATCH (:Sequence {graphalign_run: $run, id: named.original})<-[:OF]-(site:Site)
  WHERE label = named.name + ':' + site.position
  RETURN site ORDER BY label = $other
} AS pair WHERE size(pair) = 2
WITH pair[0] AS one, pair[1] AS other LIMIT 1
MATCH direct = (one)-[edge]-(other)
MATCH (cut:Decision:Cut {graphalign_run: $run})
WHERE cut.id > 0 AND edge.id IN cut.edges
WITH one, other, direct, edge, cut, COLLECT {
  MATCH (earlier:Decision {graphalign_run: $run}) WHERE 0 < earlier.id <= cut.id
  UNWIND earlier.edges AS id RETURN id
} AS gone
MATCH terminals = (source)<-[:SOURCE]-(cut)-[:SINK]->(sink)
// Just after the cut, each end of the edge still led to one of the terminals.
CALL (one, other, cut, gone, source, sink) {
  UNWIND [source, sink] AS root
  UNWIND [one, other] AS end
  MATCH way = shortestPath((root)-[*0..]-(end))
  WHERE all(step IN relationships(way) WHERE step.level <= cut.round AND NOT step.id IN gone)
  WITH way ORDER BY root = source DESC
  RETURN collect(way) AS ways
}
RETURN cut.id AS decision, cut.cost / 1000.0 AS cost, type(edge) AS fate,
  [site IN nodes(ways[0]) + reverse(nodes(ways[1])) | site.sequence + ':' + site.position] AS path,
  [terminals, direct] + ways AS picture
