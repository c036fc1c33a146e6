// Ban two residues from one column, for the next `graphalign resume`. This writes to the run.
MATCH (run:Run {graphalign_run: $run})-[:HAS]->(:Sequence)<-[:OF]-(one:Site)
WHERE $site = one.sequence + ':' + one.position
WITH run, one LIMIT 1
MATCH (run)-[:HAS]->(:Sequence)<-[:OF]-(other:Site)
WHERE $other = other.sequence + ':' + other.position AND other.sequence <> one.sequence
MERGE picture = (one)-[:BAN]-(other)
RETURN 'ban' AS kind, $site AS site, $other AS other, picture
