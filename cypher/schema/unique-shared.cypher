// Runs share one node for the same residues, even if they are written at once
CREATE CONSTRAINT graphalign_SharedSequence IF NOT EXISTS
FOR (shared:SharedSequence) REQUIRE shared.graphalign_digest IS UNIQUE
