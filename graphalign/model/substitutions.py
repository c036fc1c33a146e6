"""Substitution scores for pairs of codes."""

from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from graphalign.algorithms.arrays import Doubles
from graphalign.errors import InputError
from graphalign.model.alphabet import NUCLEIC, Alphabet
from graphalign.model.settings import Matrix

_USED_BY_DEFAULT = ("BLOSUM62", "GONNET1992", "JOHNSON", "STR")


@cache
def builtin_matrix(name: str) -> Matrix:
    """Load one of Biopython's matrices."""
    if name in _USED_BY_DEFAULT:
        with suppress(OSError, ValueError):
            return _from_data_file(name)
    from Bio.Align import substitution_matrices

    table = substitution_matrices.load(name)
    if any(len(symbol) != 1 for symbol in table.alphabet):
        raise InputError(f"{name} scores codons, not single residues; choose another matrix")
    scores = np.array(table).tolist()
    return Matrix(name, "".join(table.alphabet), tuple(map(tuple, scores)))


def _from_data_file(name: str) -> Matrix:
    """Importing Biopython's reader would take longer than a small alignment."""
    package = find_spec("Bio")
    folder = Path((package and package.origin) or "").parent
    path = folder / "Align/substitution_matrices/data" / name
    letters, *rows = (line.split() for line in path.read_text().splitlines() if line[:1] != "#")
    return Matrix(name, "".join(letters), tuple(tuple(map(float, row[1:])) for row in rows))


def _matrix_letters(matrix: Matrix, alphabet: Alphabet) -> str:
    """Return the letter of each row. A matrix for RNA has U where the alphabet has T."""
    letters = matrix.letters.upper()
    return letters.replace("U", "T") if alphabet is NUCLEIC and "T" not in letters else letters


def standard_scores(matrix: Matrix, alphabet: Alphabet) -> Doubles:
    """Return a matrix's scores for the standard letters, in the order of their codes."""
    letters = _matrix_letters(matrix, alphabet)
    if missing := [letter for letter in alphabet.standard if letter not in letters]:
        kind = "nucleotides" if alphabet is NUCLEIC else "proteins"
        raise InputError(
            f"the matrix {matrix.name} has no scores for {', '.join(missing)}; "
            f"choose one for {kind}, or set the type"
        )
    order = [letters.index(letter) for letter in alphabet.standard]
    return np.array(matrix.scores)[np.ix_(order, order)]


def scores_of_all_codes(matrix: Matrix, alphabet: Alphabet) -> Doubles:
    """An ambiguous letter that the matrix lacks gets the mean of what it may stand for."""
    table = with_ambiguity(standard_scores(matrix, alphabet), alphabet)
    letters = _matrix_letters(matrix, alphabet)
    codes = [code for code, letter in enumerate(alphabet.letters) if letter in letters]
    rows = [letters.index(alphabet.letters[code]) for code in codes]
    table[np.ix_(codes, codes)] = np.array(matrix.scores)[np.ix_(rows, rows)]
    return table


def match_scores(letters: str, match: float, mismatch: float) -> Doubles:
    return np.where(np.eye(len(letters), dtype=bool), float(match), float(mismatch))


def with_ambiguity(scores: Doubles, alphabet: Alphabet) -> Doubles:
    """Extend scores to all codes: an ambiguous letter gets the mean of what it may stand for."""
    meanings = alphabet.meanings
    # einsum sums in a fixed order, where a matrix product leaves that to the BLAS at hand.
    return np.asarray(np.einsum("aj,bj->ab", np.einsum("ai,ij->aj", meanings, scores), meanings))
