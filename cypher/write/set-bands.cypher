// Record on a batch of sequences the parts of their pairs' tables that were filled
UNWIND range(0, size($id) - 1) AS i
MATCH (sequence:Sequence {graphalign_run: $run, id: $id[i]})
USING INDEX SEEK sequence:Sequence(graphalign_run, id)
SET sequence.first_band = $first_band[i], sequence.bands = $bands[i]
RETURN count(*) AS rows
