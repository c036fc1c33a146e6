// The pins and bans that wait for `graphalign resume`
MATCH (:Run {graphalign_run: $run})-[:HAS]->(:Sequence)<-[:OF]-(one:Site)-[wish:PIN|BAN]->(other)
RETURN toLower(type(wish)) AS kind, one.sequence + ':' + one.position AS site,
  other.sequence + ':' + other.position AS other, [link = (one)--(other) | link] AS picture
ORDER BY kind, site, other
