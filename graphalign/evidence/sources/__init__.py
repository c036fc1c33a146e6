"""Evidence beyond the letters."""
