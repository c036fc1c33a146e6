// Before the search for tangles, put a page of candidate columns in the first part
MATCH (column:Column {graphalign_run: $run})
USING INDEX SEEK column:Column(graphalign_run, id)
WHERE $low < column.id <= $high
SET column.part = 0
RETURN count(*) AS rows
