// Runs in this database
MATCH (run:Run)
WHERE run.graphalign_run IS NOT NULL
RETURN run.graphalign_run AS name, run.method AS method, run.stage AS stage,
  run.sequences AS sequences, run.sites AS sites, run.edges AS edges, run.parent AS parent,
  toString(datetime.truncate('second', run.created)) AS created,
  coalesce(run.evidence, true) AS evidence
ORDER BY name
