"""What tidying gains for a match and pays for a change. A match of nucleotides is 100."""

from functools import cache

import numpy as np

from graphalign.algorithms.arrays import Longs
from graphalign.algorithms.extension import Extension
from graphalign.model.alphabet import PROTEIN, Alphabet
from graphalign.model.substitutions import builtin_matrix, standard_scores

# A gap of l residues costs the less of OPEN + l EXTEND and LONG: one event, however long it is.
OPEN, EXTEND, LONG = 600, 10, 1500
SHARED_GAP = OPEN * 2 // 5  # off each end of a gap that a fixed row has too: it is no new event
CLIP = 350  # to leave the end of a row unaligned
MATCH, MISMATCH = 100, -200
PROTEIN_MATCH, PROTEIN_SIMILAR, PROTEIN_MISMATCH = 150, -50, -150
DROP_OFF = 8  # a gap slides until mismatches, at 2 each, outweigh the matches by this


@cache
def letter_scores(alphabet: Alphabet) -> Longs:
    """An ambiguous letter gains nothing, and loses only against what it cannot stand for."""
    match, scores = MATCH, np.full((len(alphabet.letters),) * 2, MISMATCH)
    standard = slice(len(alphabet.standard))
    if alphabet is PROTEIN:
        match, scores[:] = PROTEIN_MATCH, PROTEIN_MISMATCH
        similar = standard_scores(builtin_matrix("BLOSUM62"), alphabet) > 0
        scores[standard, standard][similar] = PROTEIN_SIMILAR
    scores[alphabet.meanings @ alphabet.meanings.T > 0] = 0
    np.fill_diagonal(scores[standard, standard], match)
    return scores


@cache
def sliding(alphabet: Alphabet) -> Extension:
    """How far a gap could slide. An ambiguous letter does not stop it."""
    scores, known = np.ones((len(alphabet.letters),) * 2), len(alphabet.standard)
    scores[:known, :known] = 3 * np.eye(known) - 2
    return Extension(scores, float(DROP_OFF))
