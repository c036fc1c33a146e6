"""Placing rows on given columns, which do not change."""
