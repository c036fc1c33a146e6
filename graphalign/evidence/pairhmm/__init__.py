"""The probability of each match between two sequences."""
