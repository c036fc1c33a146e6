"""Minimum cuts, longest paths and transitive closure."""
