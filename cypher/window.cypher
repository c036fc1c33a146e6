// Three columns of the alignment, from $column, in up to six rows: what built each, and what lost
MATCH (:Run {graphalign_run: $run})-[:HAS]->(sequence:Sequence)<-[:OF]-(site:Site)
WHERE $column <= site.column < $column + 3
WITH sequence, site ORDER BY sequence.row
// The rows drawn are those of the graph that fill most of the window, the least sure first.
WITH sequence, collect(site) AS own, min(site.confidence) AS least
WITH sequence, own ORDER BY sequence.follower IS NULL AND sequence.id = sequence.original DESC,
  size(own) DESC, least, sequence.row
WITH collect({row: sequence.row, own: own}) AS rows
WITH rows, reduce(sites = [], row IN rows[..6] | sites + row.own) AS drawn
UNWIND rows AS row
UNWIND row.own AS site
WITH drawn, site ORDER BY row.row
WITH drawn, site.column AS column, collect(site) AS sites, avg(site.confidence) AS confidence
CALL (drawn, column) {
  UNWIND drawn AS site
  MATCH lost = (site)-[edge]->(other:Site)
  WHERE site.column = column AND edge.id > 0 AND other.column <> column AND other IN drawn
  WITH lost ORDER BY edge.weight DESC, edge.id LIMIT 3
  RETURN collect(lost) AS overruled
}
// Each residue keeps its heaviest edge to an earlier one of its column, which makes a tree.
RETURN column, reduce(text = '', site IN sites | text + site.residue) AS residues,
  round(confidence / 1000, 3) AS confidence,
  overruled + [site IN drawn WHERE site.column = column | [site] + COLLECT {
    MATCH own = (site)<-[edge]-(other:Site)
    WHERE edge.id > 0 AND other.column = column AND other IN drawn
    RETURN own ORDER BY edge.weight DESC, edge.id LIMIT 1
  }] AS picture
ORDER BY column
