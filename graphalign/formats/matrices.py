"""Substitution matrices, by Biopython's name or from a file in NCBI's layout."""

import os
from collections.abc import Sequence
from pathlib import Path
from string import ascii_letters

from graphalign.errors import InputError
from graphalign.formats.cells import number_in, splittings, without_comments
from graphalign.formats.text import STANDARD_STREAM, Line, LineError, label_of, read_lines
from graphalign.model.settings import Matrix
from graphalign.model.substitutions import builtin_matrix

_LARGEST_SCORE = 1e6


def read_matrix(name: str | Path) -> Matrix:
    from Bio.Align import substitution_matrices

    known = substitution_matrices.load()
    if name == STANDARD_STREAM or os.path.exists(name):  # noqa: PTH110, it may be too long for one
        try:
            return _parse(without_comments(read_lines(name)), Path(name))
        except LineError as error:
            raise InputError(f"{label_of(name)}, {error}") from None
    if str(name).upper() in known:
        return builtin_matrix(str(name).upper())
    raise InputError(f"{name} is no file and no known matrix; choose from {', '.join(known)}")


def _parse(lines: Sequence[Line], path: Path) -> Matrix:
    start = next((index for index, line in enumerate(lines) if _letters(line)), None)
    if start is None:
        raise InputError(f"{path} is not a matrix; start it with a line of single letters")
    letters, rows = _letters(lines[start]), {}
    if len(set(letters)) < len(letters):
        raise LineError(lines[start], "a letter heads two columns; remove one")
    for line in lines[start + 1 :]:
        letter, row = _row(line, letters)
        if letter in rows:
            raise LineError(line, f"this is the second row for {letter}; remove one")
        rows[letter] = row
    if missing := [letter for letter in letters if letter not in rows]:
        raise InputError(f"{path} has no row for {', '.join(missing)}; add it")
    scores = tuple(rows[letter] for letter in letters)
    if scores != tuple(zip(*scores, strict=True)):
        raise InputError(f"{path} is not symmetric; give each pair one score in both orders")
    if max(map(max, scores)) <= 0:
        raise InputError(f"{path} has no score above zero; give similarities, not distances")
    return Matrix(path.name, letters, scores)


def _letters(line: Line) -> str:
    """Return the letters of a header row, after any word in its corner, or else nothing."""
    for cells in splittings(line):
        letters = cells[1:] if cells and len(cells[0]) > 1 else cells
        if len(letters) > 1 and set(letters) <= set(ascii_letters + "*-?."):
            return "".join(letters).upper()
    return ""


def _row(line: Line, letters: str) -> tuple[str, tuple[float, ...]]:
    for cells in splittings(line):
        numbers = [number_in(cell) for cell in cells[1:]]
        scores = tuple(n for n in numbers if n is not None and abs(n) <= _LARGEST_SCORE)
        if len(scores) == len(numbers) == len(letters) and cells[0].upper() in set(letters):
            return cells[0].upper(), scores
    raise LineError(line, f"write a letter of the first row, then {len(letters)} scores")
