// A run's suspects
MATCH (suspect:Suspect {graphalign_run: $run}) WHERE suspect.id > 0
RETURN suspect.sequence AS sequence, suspect.kind AS kind, suspect.from AS from, suspect.to AS to,
  suspect.reason AS reason
ORDER BY suspect.id
