"""From what the user gave to the records of a family."""
