"""The default method: aligning afresh, adding, assessing, and the followers of each."""
