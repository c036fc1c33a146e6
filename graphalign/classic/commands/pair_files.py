"""The files that `pair` writes: the alignment, and the table of scores through every point."""

import numpy as np

from graphalign.classic.pair_alignment import PairAlignment
from graphalign.errors import InputError, UsageError
from graphalign.formats.cells import format_tsv
from graphalign.formats.choices import OutputChoices
from graphalign.formats.output import Target
from graphalign.formats.rendering import RENDERERS
from graphalign.formats.writers import write_lines
from graphalign.model.alignment import GAP
from graphalign.model.alphabet import ascii_codes
from graphalign.model.arrays import Doubles, ids, starts_of
from graphalign.model.placement import Placement
from graphalign.model.records import plain_number


def pair_format(target: Target, asked: str | None) -> str:
    name = OutputChoices(format=asked).format_for(target)
    if name == "stockholm":
        raise UsageError("Stockholm files hold confidences, and a pair has none; choose clustal")
    return name


def write_pair(pair: PairAlignment, target: Target, name: str) -> None:
    if not pair.columns:
        raise InputError("the best alignment is empty, so nothing was written; try --mode global")
    present = np.array([ascii_codes(row) != ord(GAP) for row in pair.rows])
    column = ids(present.nonzero()[1])
    starts, aligned = starts_of(present.sum(axis=1)), (present[0] & present[1])[column]
    placement = Placement(starts, column, np.zeros_like(column), aligned, pair.columns)
    write_lines(target, RENDERERS[name](pair.alignment, placement))


def format_scores(scores: Doubles, first: str, second: str) -> str:
    """Each row and column is headed by its number and the letter that was last read there."""
    rows, columns = (
        ["0", *(f"{position} {letter}" for position, letter in enumerate(letters, 1))]
        for letters in (first, second)
    )
    text = {score: str(plain_number(score)) for score in np.unique(scores).tolist()}
    cells = (map(text.__getitem__, row.tolist()) for row in scores)
    lines = ([head, *row] for head, row in zip(rows, cells, strict=True))
    return format_tsv(["", *columns], lines)
