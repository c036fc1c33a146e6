"""Protein structures: their files, and which record each belongs to."""
