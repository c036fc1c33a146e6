"""Notes on the rows, and the stretches of rows, that are related to nothing in their columns."""

from collections.abc import Container, Iterator

import numpy as np

from graphalign.formats.text import listed
from graphalign.methods import method_of
from graphalign.model.alignment import is_aligned, rows_reaching
from graphalign.model.arrays import UNIT, Flags, Longs, starts_of
from graphalign.model.run import Run

# Chance alone aligns a few residues, and a few more in long sequences.
FEW_RESIDUES, SMALL_SHARE = 8, 0.01
# A residue that is probably placed rightly is related, even if it does not count as aligned.
PROBABLY = 0.6
SHORTEST_STRETCH = 50
RESEMBLING = 0.8  # an identity that gaps and chance do not give a stretch


def notes_on_unrelated(run: Run, explained: Container[int] = ()) -> Iterator[str]:
    """`explained` numbers the input rows whose odd stretches have a note of their own."""
    family, is_shared = run.family, _shared(run)
    if np.count_nonzero(family.lengths) < 2:
        return
    lonely = _lonely(run, is_shared)
    if lonely[family.lengths > 0].all():
        yield "nothing was alignable; residues share a column only by chance"
    elif lonely.any():
        names = [family.names[sequence] for sequence in family.in_input_order if lonely[sequence]]
        yield f"these share nothing, or almost nothing, with the rest: {listed(names)}"
    rated = method_of(run).weighs_probabilities
    if rated and (stretches := list(_foreign(run, is_shared, explained))):
        yield f"these stretches do not resemble what most rows have there: {listed(stretches)}"


def _shared(run: Run) -> Flags:
    """Mark the residues of the family that have a relative in their column."""
    is_shared = is_aligned(run)
    if method_of(run).weighs_probabilities:
        is_shared |= run.sites.confidence[run.family.original_site] >= PROBABLY * UNIT
    return is_shared


def _lonely(run: Run, is_shared: Flags) -> Flags:
    """A reference shares no more than its reads hold, so a typical length bounds what is asked."""
    lengths = run.family.lengths
    typical = np.minimum(lengths, np.quantile(lengths[lengths > 0], 0.5, method="lower"))
    enough = np.maximum(np.minimum(FEW_RESIDUES, typical / 4), SMALL_SHARE * typical)
    return np.asarray(np.diff(starts_of(is_shared)[run.family.starts]) < enough)


def _foreign(run: Run, is_shared: Flags, explained: Container[int]) -> Iterator[str]:
    """Name the long stretches that most rows face with other residues, in rows that mostly align.

    Against gaps, such a stretch is a plain insertion. A chance match or two does not break it.
    """
    family, column = run.family, run.sites.column[run.family.original_site]
    is_known = family.codes < len(family.alphabet.standard)
    residues = np.bincount(column, is_known)
    half = np.maximum(rows_reaching(column, family)[: len(residues)] - 1, 1) / 2
    is_full = residues >= half
    is_faced, full_before = (residues - 1 >= half)[column], starts_of(is_full)
    cell = column.astype(np.int64) << 8 | family.codes
    _, letter, alike = np.unique(cell, return_inverse=True, return_counts=True)
    matches = 2 * alike[letter] > np.maximum(residues[column], 2)
    for row, sequence in enumerate(family.in_input_order.tolist()):
        own = family.sites_of(sequence)
        if row in explained:
            continue
        if family.lengths[sequence] < 2 * SHORTEST_STRETCH or is_shared[own].mean() < 0.5:
            continue
        for start, stop in _runs(~(is_shared[own] & is_faced[own]) & is_known[own]).tolist():
            flanks = column[own][[max(start - 1, 0), min(stop, family.lengths[sequence] - 1)]]
            filled_by_itself = (is_full[column[own]] & ~is_faced[own])[start:stop].sum()
            faced = np.diff(full_before[flanks])[0] - filled_by_itself
            # In a repeat, residues are unsure of their column although they match it.
            if faced >= SHORTEST_STRETCH and matches[own][start:stop].mean() < RESEMBLING:
                yield f"{family.names[sequence]}:{start + 1}-{stop}"


def _runs(flags: Flags) -> Longs:
    """Return the start and stop of each long run, bridging up to three residues."""
    at = np.flatnonzero(flags)
    breaks = np.flatnonzero(np.diff(at) > 4)
    runs = np.column_stack([np.append(at[:1], at[breaks + 1]), np.append(at[breaks], at[-1:]) + 1])
    return runs[runs[:, 1] - runs[:, 0] >= SHORTEST_STRETCH]
