"""Rows and stretches that are probably errors of the data, told from the columns alone."""
