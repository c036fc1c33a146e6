"""Weighing the evidence for an alignment that any program made, and mending it by pins."""
