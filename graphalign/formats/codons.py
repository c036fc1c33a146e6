"""Coding sequences as the proteins that they encode."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import product

from graphalign.model.alphabet import NUCLEIC
from graphalign.model.coding import STOP
from graphalign.model.records import GAP, Record, reverse_complement

STOPS_BY_CHANCE = 2  # a pseudogene may have so many, and an open reverse strand as well


def translated(record: Record, coding: str, code: int) -> Record:
    """Return a protein that remembers its DNA, in which gaps fill up any broken codon."""
    return replace(record, letters=protein_of(coding, code), coding=coding)


def open_strands(records: Sequence[Record], code: int, least_stops: int = 1) -> dict[int, bool]:
    """For each row that is open on one strand and has stops on the other: is it the reverse?"""
    known = {}
    for row, record in enumerate(records):
        strands = record.letters, reverse_complement(record, "dna").letters
        forward, reverse = (inner_stops(each, code) for each in strands)
        least = least_stops
        if len(record.letters) % 3 or min(forward, reverse):
            forward, reverse = (_fewest_stops(each, code) for each in strands)
            least = STOPS_BY_CHANCE + 1
        if min(forward, reverse) == 0 and max(forward, reverse) >= least:
            known[row] = forward > 0
    return known


def is_open(letters: str, code: int) -> bool:
    """Are these whole codons, with no stop before the last?"""
    return len(letters) % 3 == 0 and not inner_stops(letters, code)


def inner_stops(letters: str, code: int) -> int:
    return protein_of(letters, code)[:-1].count(STOP)


def _fewest_stops(letters: str, code: int) -> int:
    return min(inner_stops(letters[start:], code) for start in range(3))


def protein_of(letters: str, code: int) -> str:
    bases = letters.upper().replace("U", "T")
    return "".join(_amino_acid(bases[i : i + 3], code) for i in range(0, len(bases) - 2, 3))


@cache
def _amino_acid(codon: str, code: int) -> str:
    """An ambiguous codon has a meaning if all that it may stand for agree."""
    from Bio.Data.CodonTable import unambiguous_dna_by_id

    if GAP in codon:
        return "X"
    table = unambiguous_dna_by_id[code].forward_table
    options = (b if b in NUCLEIC.standard else NUCLEIC.ambiguous.get(b, "ACGT") for b in codon)
    meanings = {table.get("".join(bases), STOP) for bases in product(*options)}
    return str(meanings.pop()) if len(meanings) == 1 else "X"
