"""Arrays, and the general algorithms on them, which know nothing of sequences."""
