"""Coding sequences as the proteins that they encode."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import product

from graphalign.errors import InputError
from graphalign.formats.strands import reverse_complement
from graphalign.formats.text import brief, listed
from graphalign.model.alphabet import NUCLEIC
from graphalign.model.names import unique_names
from graphalign.model.records import Record

STOP = "*"


def translated(records: Sequence[Record], code: int, label: str) -> list[Record]:
    """Return proteins that remember their DNA. A last stop codon is a residue like any other."""
    names = unique_names(records)
    ragged = [
        f"{brief(name, 40)} ({len(record.letters)})"
        for name, record in zip(names, records, strict=True)
        if len(record.letters) % 3
    ]
    if ragged:
        raise InputError(
            f"{label}: a frameshift or a partial codon leaves a length that is no multiple of 3 in "
            f"{listed(ragged)}; trim or pad with N to whole codons, or use --translate instead"
        )
    proteins = [_protein(record.letters, code) for record in records]
    for name, record, protein in zip(names, records, proteins, strict=True):
        if STOP in protein[:-1]:
            start = 3 * protein.index(STOP)
            raise InputError(
                f"{label}: {brief(name)} has the inner stop {record.letters[start : start + 3]} at "
                f"codon {start // 3 + 1} (position {start + 1}); check its frame and strand, "
                f"{_other_code(record.letters)}or use --translate instead"
            )
    pairs = zip(records, proteins, strict=True)
    return [replace(record, letters=protein, coding=record.letters) for record, protein in pairs]


def open_strands(records: Sequence[Record], code: int) -> dict[int, bool]:
    """For each row with inner stops on exactly one strand: is the open one the reverse?"""
    known = {}
    for row, record in enumerate(records):
        reverse = _is_open(reverse_complement(record, "dna").letters, code)
        if reverse != _is_open(record.letters, code):
            known[row] = reverse
    return known


def _is_open(letters: str, code: int) -> bool:
    """Is there no stop before the last codon?"""
    return STOP not in _protein(letters, code)[:-1]


def _protein(letters: str, code: int) -> str:
    bases = letters.upper().replace("U", "T")
    return "".join(_amino_acid(bases[i : i + 3], code) for i in range(0, len(bases), 3))


@cache
def _amino_acid(codon: str, code: int) -> str:
    """An ambiguous codon has a meaning if all that it may stand for agree."""
    from Bio.Data.CodonTable import unambiguous_dna_by_id

    table = unambiguous_dna_by_id[code].forward_table
    options = (b if b in NUCLEIC.standard else NUCLEIC.ambiguous.get(b, "ACGT") for b in codon)
    meanings = {table.get("".join(bases), STOP) for bases in product(*options)}
    return str(meanings.pop()) if len(meanings) == 1 else "X"


def _other_code(letters: str) -> str:
    common = (1, 2, 4, 5, 6)
    fitting = [str(code) for code in common if _is_open(letters, code)]
    return f"try --genetic-code {' or '.join(fitting)}, " if fitting else ""
