"""Substitution matrices, by Biopython's name or from a file in NCBI's layout."""

import math
from pathlib import Path

from graphalign.errors import InputError
from graphalign.evidence.scoring import builtin_matrix
from graphalign.formats.text import read_lines
from graphalign.model.settings import Matrix


def read_matrix(name: str | Path) -> Matrix:
    from Bio.Align import substitution_matrices

    known = substitution_matrices.load()
    if Path(name).exists():
        return _parse(Path(name))
    if str(name).upper() in known:
        return builtin_matrix(str(name).upper())
    raise InputError(f"{name} is no file and no known matrix; choose from {', '.join(known)}")


def _parse(path: Path) -> Matrix:
    lines = enumerate((line.partition("#")[0].upper().split() for line in read_lines(path)), 1)
    (_, letters), *body = [(number, fields) for number, fields in lines if fields] or [(0, [])]
    if not letters or any(len(letter) != 1 for letter in letters):
        raise InputError(f"{path} is not a matrix; start it with a line of single letters")
    rows = {}
    for number, (letter, *fields) in body:
        try:
            rows[letter] = tuple(map(float, fields))
        except ValueError:
            rows[letter] = ()
        if len(rows[letter]) != len(letters) or not all(map(math.isfinite, rows[letter])):
            raise InputError(f"{path}, line {number}: write a letter, then {len(letters)} scores")
    if missing := [letter for letter in letters if letter not in rows]:
        raise InputError(f"{path} has no row for {', '.join(missing)}; add it")
    scores = tuple(rows[letter] for letter in letters)
    if scores != tuple(zip(*scores, strict=True)):
        raise InputError(f"{path} is not symmetric; give each pair one score in both orders")
    if max(map(max, scores)) <= 0:
        raise InputError(f"{path} has no score above zero; give similarities, not distances")
    return Matrix(path.name, "".join(letters), scores)
