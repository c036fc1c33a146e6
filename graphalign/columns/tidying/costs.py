"""What tidying gains for a match and pays for a change. A match of nucleotides is 100."""

from functools import cache

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import Longs
from graphalign.algorithms.extension import Extension
from graphalign.model.alphabet import PROTEIN, Alphabet
from graphalign.model.substitutions import builtin_matrix, standard_scores


def letter_scores(alphabet: Alphabet) -> Longs:
    return _letter_scores(alphabet, tuning.tidying)


@cache
def _letter_scores(alphabet: Alphabet, tuned: tuning.Tidying) -> Longs:
    """An ambiguous letter gains nothing, and loses only against what it cannot stand for."""
    match, scores = tuned.match, np.full((len(alphabet.letters),) * 2, tuned.mismatch)
    standard = slice(len(alphabet.standard))
    if alphabet is PROTEIN:
        match, scores[:] = tuned.protein_match, tuned.protein_mismatch
        similar = standard_scores(builtin_matrix("BLOSUM62"), alphabet) > 0
        scores[standard, standard][similar] = tuned.protein_similar
    scores[alphabet.meanings @ alphabet.meanings.T > 0] = 0
    np.fill_diagonal(scores[standard, standard], match)
    return scores


def sliding(alphabet: Alphabet) -> Extension:
    """How far a gap could slide. An ambiguous letter does not stop it."""
    scores, known = np.ones((len(alphabet.letters),) * 2), len(alphabet.standard)
    scores[:known, :known] = 3 * np.eye(known) - 2
    return Extension(scores, float(tuning.tidying.drop_off))
