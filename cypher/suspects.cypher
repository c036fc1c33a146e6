// Suspect rows across all families, each with the runs in which the same residues are not suspect
MATCH own = (suspect:Suspect)-[:ON]->(row:Sequence)<-[:HAS]-(run:Run {stage: 'complete'})
WHERE suspect.graphalign_run = run.graphalign_run
RETURN run.name AS run, row.name AS sequence, suspect.kind AS kind, suspect.from AS from,
  suspect.to AS to, COLLECT {
    MATCH (row)-[:IS]->()<-[:IS]-(same:Sequence) WHERE NOT EXISTS { (same)<-[:ON]-(:Suspect) }
    RETURN DISTINCT same.graphalign_run AS name ORDER BY name
  } AS clean_in, [own] + [link = (row)-[:IS]->() | link] AS picture
ORDER BY run, suspect.id
