"""Methods as lists of stages."""
