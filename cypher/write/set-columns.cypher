// Create or update a batch of candidate columns
UNWIND range(0, size($id) - 1) AS i
MERGE (column:Column {graphalign_run: $run, id: $id[i]})
SET column.position = $position[i] + 1, column.tangle = nullIf($tangle[i], 0)
RETURN count(*) AS rows
