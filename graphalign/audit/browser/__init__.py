"""A run in Neo4j Browser."""
