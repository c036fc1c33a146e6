"""DIALIGN's evidence: gap-free fragments, weighed by how unlikely they are by chance."""
