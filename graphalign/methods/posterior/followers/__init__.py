"""Large families: a backbone goes through the graph, and the other sequences follow it."""
