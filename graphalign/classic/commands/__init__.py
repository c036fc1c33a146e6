"""What `pair`, `layout`, `score` and `consensus` read, ask of the algorithms, and write."""
