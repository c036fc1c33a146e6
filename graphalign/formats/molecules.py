"""Protein, DNA or RNA: decided once for a whole file."""

import logging
from collections.abc import Sequence
from itertools import compress

import numpy as np

from graphalign.algorithms.arrays import Integers, Longs
from graphalign.errors import InputError
from graphalign.formats.text import listed
from graphalign.model.alphabet import ascii_codes
from graphalign.model.names import unique_names
from graphalign.model.records import Record

log = logging.getLogger(__name__)

_BASES = "ACGTU"
_PROTEIN_ONLY = "EFIJLOPQZ"
_RARE_IN_DNA = "DHV"  # codes for three bases, but common amino acids
_KNOWN = "ABCDEFGHIJKLMOPQRSTUVWYZ"  # N and X mask stretches of any length, so they say nothing
_LETTERS = 27
_NUMBER = np.array([chr(code).isalpha() * (code % 32) for code in range(128)])  # 0 for any other


def molecule_of(records: Sequence[Record], label: str, given: str | None = None) -> str:
    """Return the type that was given, or else the one that the letters suggest."""
    counts = np.zeros((len(records), _LETTERS), np.int32)
    for own, record in zip(counts, records, strict=True):
        own[:] = np.bincount(_NUMBER[ascii_codes(record.letters)], minlength=_LETTERS)
    total = counts.sum(axis=0)
    if given is None:
        _require_one_kind(counts, records, label)
    molecule = given or _likeliest(total)
    bases = float(_sum(total, _BASES) / max(1, total.sum()))
    if given is None and (bases > 0.5 if molecule == "protein" else bases < 0.9):
        kind = molecule if molecule == "protein" else molecule.upper()
        log.info("%s: taken for %s; if that is wrong, give --type", label, kind)
    if molecule != "protein" and (odd := _sum(counts, _PROTEIN_ONLY) > 0).any():
        names = listed(list(compress(unique_names(records), odd)))
        log.warning("%s: letters that are no nucleotides are scored as N, in %s", label, names)
    return molecule


def _sum(counts: Integers, letters: str) -> Longs:
    return np.asarray(counts[..., _NUMBER[ascii_codes(letters)]].sum(axis=-1))


def _likeliest(total: Longs) -> str:
    known = _sum(total, _KNOWN)
    if (
        _sum(total, _PROTEIN_ONLY) > 0.01 * known
        or _sum(total, _RARE_IN_DNA) > 0.1 * known
        or _sum(total, _BASES) < 0.6 * known
    ):
        return "protein"
    return "rna" if _sum(total, "U") > _sum(total, "T") else "dna"


def _require_one_kind(counts: Integers, records: Sequence[Record], label: str) -> None:
    """Only records that leave no doubt count: a short or repetitive peptide can look like DNA."""
    known, foreign = _sum(counts, _KNOWN), _sum(counts, _PROTEIN_ONLY)
    varied = np.count_nonzero(counts[:, _NUMBER[ascii_codes(_BASES)]], axis=1) >= 4
    protein = (foreign >= 3) & (foreign > 0.1 * known)
    nucleic = (known >= 15) & varied & (foreign == 0) & (_sum(counts, _BASES) >= 0.95 * known)
    if protein.any() and nucleic.any():
        kinds = [("protein", protein), ("DNA or RNA", nucleic)]
        (odd_kind, odd), (kind, usual) = sorted(kinds, key=lambda kind: int(kind[1].sum()))
        names = unique_names(records)
        raise InputError(
            f"{label} mixes {odd_kind} ({listed(list(compress(names, odd)))}) with {kind} "
            f"({listed(list(compress(names, usual)), 1)}); remove the odd records, or give --type"
        )
