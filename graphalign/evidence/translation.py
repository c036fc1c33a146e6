"""Coding DNA seen as peptides in all three frames at once."""

from functools import cache
from itertools import product

import numpy as np

from graphalign.model.alphabet import NUCLEIC, PROTEIN
from graphalign.model.arrays import Codes
from graphalign.model.family import Family


def codon_codes(family: Family) -> Codes:
    """Return for each site the amino acid of the codon that ends there, or the unknown code."""
    bases = np.pad(np.minimum(family.codes, 4), (2, 0))
    codes = _amino_acids()[bases[:-2], bases[1:-1], bases[2:]]
    codes[family.position_of < 2] = len(PROTEIN.letters) - 1
    return np.asarray(codes)


@cache
def _amino_acids() -> Codes:
    from Bio.Data.CodonTable import standard_dna_table

    codons = map("".join, product(NUCLEIC.standard + "N", repeat=3))
    letters = "".join(standard_dna_table.forward_table.get(codon, "X") for codon in codons)
    return PROTEIN.encode(letters).reshape(5, 5, 5)
