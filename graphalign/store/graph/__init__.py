"""Runs kept as graphs in Neo4j."""
