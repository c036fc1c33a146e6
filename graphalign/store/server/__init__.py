"""The private Neo4j server that `graphalign db up` starts."""
