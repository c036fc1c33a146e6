"""How each row differs from a reference: as VCF, and as a table."""
