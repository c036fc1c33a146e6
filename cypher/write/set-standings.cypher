// Link the sites of a batch of columns to them. Each column has all its sites, or none yet.
UNWIND $rows AS row
MATCH (column:AlignmentColumn {graphalign_run: $run, id: row.id})
USING INDEX SEEK column:AlignmentColumn(graphalign_run, id)
WITH row, column, EXISTS { (column)<-[:STANDS_IN]-() } AS is_done
CALL (row, column, is_done) {
  UNWIND CASE WHEN is_done THEN [] ELSE row.sites END AS id
  MATCH (site:Site {graphalign_run: $run, id: id})
  USING INDEX SEEK site:Site(graphalign_run, id)
  CREATE (site)-[:STANDS_IN]->(column)
}
RETURN count(*) AS rows
