"""Where a run is kept: in memory, in a file or in Neo4j."""
