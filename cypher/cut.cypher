// One cut, with its eight heaviest edges at most, and the ways to them: the cut numbered $decision, or the costliest if that is null
MATCH (cut:Decision:Cut {graphalign_run: $run})
WHERE cut.id > 0 AND cut.id = coalesce($decision, cut.id)
WITH cut ORDER BY cut.cost DESC, cut.id LIMIT 1
// The graph just after the cut: the levels brought in so far, less what had been taken out.
WITH cut, COLLECT {
  MATCH (earlier:Decision {graphalign_run: $run}) WHERE 0 < earlier.id <= cut.id
  UNWIND earlier.edges AS id RETURN id
} AS gone
MATCH terminal = (cut)-[role:SOURCE|SINK]->(root:Site)
CALL (cut, gone, root) {
  MATCH walk = (root)-[*0..]-(member)
  WHERE all(edge IN relationships(walk) WHERE edge.level <= cut.round AND NOT edge.id IN gone)
  WITH DISTINCT member
  RETURN collect(member) AS side
}
// The heaviest edges are drawn. So is all of a side of up to six residues.
CALL (cut, gone, root, side) {
  UNWIND side AS member
  MATCH removed = (member)-[edge]-(:Site) WHERE edge.fragment IS NOT NULL AND edge.id IN cut.edges
  WITH member, removed, edge ORDER BY edge.weight DESC, edge.id LIMIT 8
  MATCH way = shortestPath((root)-[*0..]-(member))
  WHERE all(step IN relationships(way) WHERE step.level <= cut.round AND NOT step.id IN gone)
  RETURN collect(removed) + collect(way) AS paths, count(*) AS drawn
}
RETURN cut.id AS decision, cut.cost / 1000.0 AS cost, size(cut.edges) AS edges, drawn,
  toLower(type(role)) AS side, root.sequence + ':' + root.position AS terminal,
  size(side) AS residues,
  [terminal] + paths + [member IN side WHERE size(side) <= 6 | [
    own = (member)-[edge]->()
    WHERE edge.level <= cut.round AND NOT edge.id IN gone | own
  ]] AS picture
ORDER BY side DESC
