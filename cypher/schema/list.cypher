// The names of the indexes, which include those of the constraints
SHOW INDEXES YIELD name
