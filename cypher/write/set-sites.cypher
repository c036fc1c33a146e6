// Record what a stage found out about a batch of sites
UNWIND range(0, size($id) - 1) AS i
MATCH (site:Site {graphalign_run: $run, id: $id[i]})
USING INDEX SEEK site:Site(graphalign_run, id)
SET site += {
  component: nullIf($component[i], 0), completed: nullIf($completed[i], 0),
  moved_by: nullIf($moved_by[i], 0), group: nullIf($group[i], 0), column: nullIf($column[i], 0),
  refined: nullIf($refined[i], 0), tie: nullIf($tie[i], 0), inherited: nullIf($inherited[i], 0),
  confidence: CASE WHEN $column[i] > 0 THEN $confidence[i] END
}
RETURN count(*) AS rows
