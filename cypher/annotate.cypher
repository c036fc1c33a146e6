// Add a note to a residue, for every run that holds its sequence. This writes to the database.
MATCH (home:Run {graphalign_run: $run})-[:HAS]->(named:Sequence)
WHERE $site STARTS WITH named.name + ':'
WITH home, named, toInteger(substring($site, size(named.name) + 1)) AS position
WHERE 0 < position <= named.length
MATCH link = (named)-[:IS]->(shared:SharedSequence)
MERGE known = (:Feature {kind: 'note', note: $note, from: position, to: position, by_hand: true})
  -[:ANNOTATES]->(shared)
RETURN $site AS site, $note AS note, [link, known] AS picture
