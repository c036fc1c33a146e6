"""Realigning some rows against the rest."""
