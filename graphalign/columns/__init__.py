"""From contradictory evidence to columns that fit in one alignment."""
