// A page of candidate columns, as parallel lists
MATCH (column:Column {graphalign_run: $run})
USING INDEX SEEK column:Column(graphalign_run, id)
WHERE $low < column.id <= $high
RETURN collect(column.id) AS id, collect(column.position - 1) AS position,
  collect(coalesce(column.tangle, 0)) AS tangle
