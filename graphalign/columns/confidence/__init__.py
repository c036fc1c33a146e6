"""How sure each residue is of its column, and where another alignment came close."""
