"""Kernels, threads, processes and clusters: how work gets done, whatever it is."""
