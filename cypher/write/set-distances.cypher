// Record on a batch of sequences how far they are from the later ones
UNWIND range(0, size($id) - 1) AS i
MATCH (sequence:Sequence {graphalign_run: $run, id: $id[i]})
USING INDEX SEEK sequence:Sequence(graphalign_run, id)
SET sequence.first_distance = $first_distance[i], sequence.distances = $distances[i]
RETURN count(*) AS rows
