"""Pairwise evidence: which sites might belong together, and how strongly."""
