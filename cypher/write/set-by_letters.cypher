// Record on a batch of sites what letters alone give their matches
UNWIND range(0, size($id) - 1) AS i
MATCH (site:Site {graphalign_run: $run, id: $id[i]})
USING INDEX SEEK site:Site(graphalign_run, id)
SET site.first_by_letters = $first_by_letters[i], site.by_letters = $by_letters[i]
RETURN count(*) AS rows
