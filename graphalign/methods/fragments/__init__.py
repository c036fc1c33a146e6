"""The published methods that align gap-free fragments."""
