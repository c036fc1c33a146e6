"""Notes on the rows, and the stretches of rows, that are related to nothing in their columns."""

from collections.abc import Container, Iterator

import numpy as np

from graphalign.algorithms.arrays import UNIT, Flags, Longs, starts_of
from graphalign.formats.text import listed, listed_places
from graphalign.methods import method_of
from graphalign.model.alignment import is_aligned, letters_by_column, rows_reaching, width_of
from graphalign.model.family import Family
from graphalign.model.run import Run

# Chance alone aligns a few residues, and a few more in long sequences.
FEW_RESIDUES, SMALL_SHARE = 8, 0.01
# A residue that is probably placed rightly is related, even if it does not count as aligned.
PROBABLY = 0.6
SHORTEST_STRETCH = 50
RESEMBLING = 0.8  # an identity that gaps and chance do not give a stretch


def notes_on_unrelated(run: Run, explained: Container[int] = ()) -> Iterator[str]:
    """`explained` numbers the input rows whose odd stretches have a note of their own."""
    family, rated = run.family, method_of(run).weighs_probabilities
    if np.count_nonzero(family.lengths) < 2:
        return
    is_shared = is_aligned(run)  # with a relative in its column
    if rated:
        is_shared = is_shared | (run.residues.confidence >= round(PROBABLY * UNIT))
    lonely = _lonely(family, is_shared)
    if lonely[family.lengths > 0].all():
        yield "nothing was alignable; residues share a column only by chance"
    elif lonely.any():
        names = [family.names[sequence] for sequence in family.in_input_order if lonely[sequence]]
        yield f"these share nothing, or almost nothing, with the rest: {listed(names)}"
    if rated and (stretches := list(_foreign(run, is_shared, explained))):
        places = listed_places(stretches)
        yield f"these stretches do not resemble what most rows have there: {places}"


def _lonely(family: Family, is_shared: Flags) -> Flags:
    """A reference shares no more than its reads hold, so a typical length bounds what is asked."""
    lengths, starts = family.lengths, family.starts[:-1]
    filled = np.sort(lengths[lengths > 0])
    typical, shared = np.minimum(lengths, filled[(len(filled) - 1) // 2]), np.zeros_like(lengths)
    shared[lengths > 0] = np.add.reduceat(is_shared, starts[lengths > 0], dtype=np.int32)
    enough = np.maximum(np.minimum(FEW_RESIDUES, typical / 4), SMALL_SHARE * typical)
    return np.asarray(shared < enough)


def _foreign(
    run: Run, is_shared: Flags, explained: Container[int]
) -> Iterator[tuple[str, int, int]]:
    """Name the long stretches that most rows face with other residues, in rows that mostly align.

    Against gaps, such a stretch is a plain insertion. A chance match or two does not break it.
    """
    family, known, column_of = run.family, len(run.family.alphabet.standard), run.residues.column
    alike = letters_by_column(column_of, family.codes, width_of(run), len(family.alphabet.letters))
    residues, reaching = alike[:, :known].sum(axis=1), rows_reaching(column_of, family)
    half = np.maximum(np.resize(reaching, len(residues)) - 1, 1) / 2
    is_full, is_crowded = residues >= half, residues - 1 >= half
    full_before = starts_of(is_full)
    for row, sequence in enumerate(family.in_input_order.tolist()):
        if row in explained or family.lengths[sequence] < 2 * SHORTEST_STRETCH:
            continue
        own = family.sites_of(sequence)
        column, codes, shared = column_of[own], family.codes[own], is_shared[own]
        is_faced = is_crowded.take(column)
        is_odd = ~(shared & is_faced) & (codes < known)
        if np.count_nonzero(is_odd) < SHORTEST_STRETCH // 4 or shared.mean() < 0.5:
            continue
        for start, stop in _runs(is_odd).tolist():
            flanks = column[[max(start - 1, 0), min(stop, len(column) - 1)]]
            inside = column[start:stop]
            filled_by_itself = (is_full[inside] & ~is_faced[start:stop]).sum()
            faced = np.diff(full_before[flanks])[0] - filled_by_itself
            # In a repeat, residues are unsure of their column although they match it.
            matches = 2 * alike[inside, codes[start:stop]] > np.maximum(residues[inside], 2)
            if faced >= SHORTEST_STRETCH and matches.mean() < RESEMBLING:
                yield family.names[sequence], start + 1, stop


def _runs(flags: Flags) -> Longs:
    """Return the start and stop of each long run, bridging up to three residues."""
    at = np.flatnonzero(flags)
    breaks = np.flatnonzero(np.diff(at) > 4)
    runs = np.column_stack([np.append(at[:1], at[breaks + 1]), np.append(at[breaks], at[-1:]) + 1])
    return runs[runs[:, 1] - runs[:, 0] >= SHORTEST_STRETCH]
