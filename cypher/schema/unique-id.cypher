// Ids are unique within a run. Nodes without graphalign_run are not constrained.
CREATE CONSTRAINT graphalign_Site IF NOT EXISTS
FOR (node:Site) REQUIRE (node.graphalign_run, node.id) IS UNIQUE
