// Pin two residues together, for the next `graphalign resume`. This writes to the run.
MATCH (run:Run {graphalign_run: $run})-[:HAS]->(:Sequence)<-[:OF]-(one:Site)
WHERE $site = one.sequence + ':' + one.position
WITH run, one LIMIT 1
MATCH (run)-[:HAS]->(:Sequence)<-[:OF]-(other:Site)
WHERE $other = other.sequence + ':' + other.position AND other.sequence <> one.sequence
MERGE picture = (one)-[:PIN]-(other)
RETURN 'pin' AS kind, $site AS site, $other AS other, picture
