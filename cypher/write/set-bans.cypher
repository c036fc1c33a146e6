// Record on a batch of sites those that the run was not allowed to align them with
UNWIND range(0, size($id) - 1) AS i
MATCH (site:Site {graphalign_run: $run, id: $id[i]})
USING INDEX SEEK site:Site(graphalign_run, id)
SET site.banned_from = $banned_from[i]
RETURN count(*) AS rows
