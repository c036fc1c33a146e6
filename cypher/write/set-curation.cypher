// Replace the pins and bans that wait for the next realignment
CALL () {
  MATCH (site:Site {graphalign_run: $run})-[old:PIN|BAN]->(:Site {graphalign_run: $run})
  WHERE site.id > 0
  DELETE old
}
UNWIND $pairs AS pair
MATCH (first:Site {graphalign_run: $run, id: pair[1]})
USING INDEX SEEK first:Site(graphalign_run, id)
MATCH (second:Site {graphalign_run: $run, id: pair[2]})
USING INDEX SEEK second:Site(graphalign_run, id)
CREATE (first)-[:$(pair[0])]->(second)
