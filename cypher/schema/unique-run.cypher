// No two runs share a name
CREATE CONSTRAINT graphalign_Run IF NOT EXISTS
FOR (run:Run) REQUIRE run.graphalign_run IS UNIQUE
