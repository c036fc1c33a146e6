"""Typed arrays and their invariants: what a run is made of."""
