// Record on a batch of sites their matches that became no edge
UNWIND range(0, size($id) - 1) AS i
MATCH (site:Site {graphalign_run: $run, id: $id[i]})
USING INDEX SEEK site:Site(graphalign_run, id)
SET site.first_outvoted = $first_outvoted[i], site.outvoted = $outvoted[i]
RETURN count(*) AS rows
