"""How much of a reference alignment another alignment reproduces."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import Codes, Flags, Integers
from graphalign.errors import InputError
from graphalign.model.alphabet import ascii_codes
from graphalign.model.names import unique_names
from graphalign.model.records import GAP_LETTERS, Record


class Accuracy(NamedTuple):
    """Percentages. Only the reference's upper-case residues count, unless it has none."""

    sp: float  # of the reference's pairs, those that share a column
    tc: float  # of the reference's columns, those reproduced whole
    precision: float  # of the pairs claimed by being upper case in one column, those that are right
    recall: float  # of the reference's pairs, those claimed


def compare(test: Sequence[Record], reference: Sequence[Record]) -> Accuracy:
    """The test may hold more sequences than the reference. Those are ignored."""
    rows = dict(zip(unique_names(test), test, strict=True))
    names = unique_names(reference)
    if missing := [name for name in names if name not in rows]:
        raise InputError(f"the alignment lacks {missing[0]}; compare alignments of one family")
    tested = [rows[name] for name in names]
    for name, ours, theirs in zip(names, tested, reference, strict=True):
        if _residues(ours)[1].tobytes().upper() != _residues(theirs)[1].tobytes().upper():
            raise InputError(f"{name} has other residues in the reference; check both files")
    column, claimed = _columns_and_case(tested, "alignment")
    true_column, core = _columns_and_case(reference, "reference")

    placed = true_column << 32 | column
    places, together = np.unique(placed[core], return_counts=True)
    size = np.bincount(true_column[core])
    whole = np.count_nonzero((together > 1) & (together == size[places >> 32]))
    true_pairs, right = _pairs(true_column[core]), _pairs(placed[core & claimed])
    if not true_pairs:
        raise InputError("the reference aligns no residues; give one with two sequences or more")
    return Accuracy(
        sp=100 * _pairs(placed[core]) / true_pairs,
        tc=100 * int(whole) / int(np.count_nonzero(size > 1)),
        precision=100 * right / max(1, _pairs(column[claimed])),
        recall=100 * right / true_pairs,
    )


def _residues(record: Record) -> tuple[Integers, Codes]:
    row = ascii_codes(record.letters)
    columns = np.flatnonzero(~np.isin(row, ascii_codes(GAP_LETTERS)))
    return columns, row[columns]


def _columns_and_case(records: Sequence[Record], role: str) -> tuple[Integers, Flags]:
    if len({len(record.letters) for record in records}) > 1:
        raise InputError(f"the {role} has rows of different lengths; give an aligned file")
    columns, letters = (np.concatenate(part) for part in zip(*map(_residues, records), strict=True))
    upper = (letters >= ord("A")) & (letters <= ord("Z"))
    return columns, upper if upper.any() else ~upper


def _pairs(keys: Integers) -> int:
    counts = np.unique(keys, return_counts=True)[1]
    return int((counts * (counts - 1) // 2).sum())
