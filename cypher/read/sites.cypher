// A page of sites, as parallel lists
MATCH (site:Site {graphalign_run: $run})
USING INDEX SEEK site:Site(graphalign_run, id)
WHERE $low < site.id <= $high
RETURN collect(site.id) AS id,
  collect(coalesce(site.component, 0)) AS component,
  collect(coalesce(site.completed, 0)) AS completed,
  collect(coalesce(site.refined, 0)) AS refined,
  collect(coalesce(site.tie, 0)) AS tie,
  collect(coalesce(site.inherited, 0)) AS inherited,
  collect(coalesce(site.moved_by, 0)) AS moved_by,
  collect(coalesce(site.group, 0)) AS group,
  collect(coalesce(site.column, 0)) AS column,
  collect(coalesce(site.confidence, 0)) AS confidence
