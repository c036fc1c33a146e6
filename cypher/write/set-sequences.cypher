// Give a batch of a run's sequences more properties
UNWIND $rows AS row
MATCH (sequence:Sequence {graphalign_run: $run, id: row.id})
USING INDEX SEEK sequence:Sequence(graphalign_run, id)
SET sequence += row
RETURN count(*) AS rows
