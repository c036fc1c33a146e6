"""The stages of the graph methods. Each takes a run, and returns it with its own decisions."""
