// Cycles among the candidate columns: a shortest one through each of the five heaviest breaks
MATCH step = (early:Column {graphalign_run: $run})-[broken:BROKEN]->(late:Column)
WHERE early.id > 0 AND early.tangle = late.tangle
WITH step, broken, early, late ORDER BY broken.weight DESC, broken.id LIMIT 5
MATCH back = shortestPath((late)-[:PRECEDES|BROKEN*0..]->(early))
RETURN broken.decision AS decision, broken.weight AS sequences,
  [column IN nodes(back) | column.id] AS cycle,
  // One residue of each candidate shows which column it is.
  [step, back] + [column IN nodes(back) | [member = (column)<-[:IN]-() | member][..1]] AS picture
ORDER BY sequences DESC, broken.id
