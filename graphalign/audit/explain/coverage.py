"""What the evidence never looked at: some pairs of sequences, and most of a long pair's table."""

import numpy as np

from graphalign.audit.explain.answer import Finding, Verdict
from graphalign.audit.explain.ledger import Ledger
from graphalign.model.arrays import Integers

PARTNERS_NAMED = 8


def why_unexamined(ledger: Ledger, one: int, other: int) -> Finding | None:
    """Explain two sites that no evidence could have paired. Return None for any others."""
    sequences = ledger.family.sequence_of[[one, other]]
    if sequences[1] not in compared_with(ledger, sequences[0]):
        cause = "their sequences were not compared directly"
        details = told_partners(ledger, one, other)
    elif details := _told_band(ledger, min(one, other), max(one, other)):
        cause = "it lay outside the band that was computed"
    else:
        return None
    return Finding(Verdict.NEVER_PROPOSED, f"the pair was never proposed, because {cause}", details)


def compared_with(ledger: Ledger, sequence: int) -> Integers:
    pairs = ledger.run.comparisons
    if not len(pairs):
        return np.delete(np.arange(len(ledger.family)), sequence)
    return np.union1d(pairs.one[pairs.other == sequence], pairs.other[pairs.one == sequence])


def told_partners(ledger: Ledger, *sites: int) -> tuple[str, ...]:
    """Say what the sites' sequences were compared with, unless all pairs were."""
    if not len(ledger.run.comparisons):
        return ()
    told = []
    for sequence in ledger.family.sequence_of[list(sites)].tolist():
        partners = compared_with(ledger, sequence)
        names = ", ".join(map(ledger.labels.name_of, partners[:PARTNERS_NAMED])) or "nothing"
        more = f" and {len(partners) - PARTNERS_NAMED} more" * (len(partners) > PARTNERS_NAMED)
        told.append(f"{ledger.labels.name_of(sequence)} was compared with {names}{more}.")
    return tuple(told)


def _told_band(ledger: Ledger, low: int, high: int) -> tuple[str, ...]:
    """Say where the band lay, if the run recorded one and it missed this pair."""
    bands, labels, sequence_of = ledger.run.bands, ledger.labels, ledger.family.sequence_of
    band = bands.take(
        (sequence_of[bands.top] == sequence_of[low])
        & (sequence_of[bands.left] == sequence_of[high])
    )
    row = band.take((band.top <= low) & (low < band.bottom))
    if not len(band) or np.any((row.left <= high) & (high < row.right)):
        return ()
    rivals = labels.segment(row.left[0], row.right[0] - row.left[0]) if len(row) else "nothing"
    return (
        "Their sequences were compared only in a band, which follows any pins and anchors and, if "
        f"need be, their best chain of exact matches. It set {labels[low]} against {rivals}.",
    )
