"""What a user should hear of an alignment before relying on it."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import UNIT, batches
from graphalign.columns.confidence.kinship import families_among
from graphalign.formats.choices import TRIM_THRESHOLD
from graphalign.formats.text import listed, listed_places
from graphalign.methods import method_of
from graphalign.model.alignment import letters_by_column, width_of
from graphalign.model.placement import Placement
from graphalign.model.residues import SITES_AT_ONCE
from graphalign.model.run import Run
from graphalign.model.suspects import Fault, Suspect

# Chance alone aligns a few residues, and a few more in long sequences.
FEW_RESIDUES, SMALL_SHARE = 8, 0.01
# A residue that is probably placed rightly is related, even if it does not count as aligned.
PROBABLY = 0.6
# Reads, transcripts and repeats differ in length for good reasons, so these alone get no note.
_BY_LENGTH = {
    Fault.INTRON: "these may be retained introns",
    Fault.SKIPPED: "an exon may be skipped at",
    Fault.FRAGMENT: "these are fragments",
    Fault.FUSION: "these ends may be fused genes",
}
_NOTES = _BY_LENGTH | {
    Fault.FOREIGN: "these stretches do not resemble what most rows have there",
    Fault.UNRELATED: "these share nothing, or almost nothing, with the rest",
}


class Outline(NamedTuple):
    """An alignment in a line of a batch's summary."""

    width: int
    confidence: str
    suspects: str

    @classmethod
    def of(cls, run: Run, suspects: Sequence[Suspect]) -> "Outline":
        family, total = run.family, 0
        for some in batches(family.lengths, SITES_AT_ONCE):
            total += int(run.locator.residues_of(np.arange(some.start, some.stop)).confidence.sum())
        places = ("{}:{}-{} ({})".format(*_place(run, each), each.kind) for each in suspects)
        mean = f"{total / UNIT / family.site_count:.3f}"
        return cls(width_of(run) * family.letters_per_site, mean, ", ".join(places))


def notes_on(run: Run, suspects: Sequence[Suspect]) -> Iterator[str]:
    if _is_unalignable(run):
        yield "nothing was alignable; residues share a column only by chance"
    yield from _notes_on_families(run)
    if all(each.kind in _BY_LENGTH for each in suspects):
        return

    def note_of(suspect: Suspect) -> str:
        return _NOTES.get(suspect.kind, suspect.reason)

    for note, alike in groupby(sorted(suspects, key=note_of), note_of):
        places = [_place(run, each) for each in alike]
        is_whole = note in (_NOTES[Fault.UNRELATED], _NOTES[Fault.FRAGMENT])
        named = listed([name for name, *_ in places]) if is_whole else listed_places(places)
        finding, semicolon, advice = note.partition(";")
        yield f"{finding}: {named}{semicolon}{advice}"


def told_confidence(run: Run) -> str:
    placement = Placement.of(run)
    sure = placement.strong_columns(TRIM_THRESHOLD).sum()
    return (
        f"the mean confidence is {placement.confidence.mean() / UNIT:.2f}; "
        f"{placement.aligned.mean():.0%} of the residues count as aligned, and "
        f"{sure:,} of {placement.width:,} columns reach {TRIM_THRESHOLD}"
    )


def _place(run: Run, suspect: Suspect) -> tuple[str, int, int]:
    return run.family.input_names.unique[suspect.row], suspect.start + 1, suspect.stop


def _notes_on_families(run: Run) -> Iterator[str]:
    family, edges = run.family, run.edges.without_anchors()
    if method_of(run).weighs_probabilities and not run.constraints.fixed:
        groups = families_among(run.sites.column, edges, run.compared_pairs, family.backbone)
        rows = sorted(sorted(family.rows[sequence] for sequence in group) for group in groups)
        if named := [listed([family.input_names.unique[row] for row in own], 3) for own in rows]:
            yield (
                f"the rows form {len(named)} groups that show little or no kinship, so each row "
                f"is rated within its own: ({'), ('.join(named)})"
            )


def _is_unalignable(run: Run) -> bool:
    """A reference shares no more than its reads hold, so a typical length bounds what is asked."""
    family = run.family.backbone
    if np.count_nonzero(run.family.lengths) < 2:
        return False
    column, _, confidence, is_shared = run.locator.residues_of(np.arange(len(family)))
    if method_of(run).weighs_probabilities:
        is_shared = is_shared | (confidence >= round(PROBABLY * UNIT))
    filled = np.sort(family.lengths[family.lengths > 0])
    typical = np.minimum(family.lengths, filled[(len(filled) - 1) // 2])
    enough = np.maximum(np.minimum(FEW_RESIDUES, typical / 4), SMALL_SHARE * typical)
    if np.any(
        np.bincount(family.sequence_of, is_shared, len(family))[typical > 0] >= enough[typical > 0]
    ):
        return False
    # In a repeat, residues are unsure of their column although they match it.
    counts = letters_by_column(column, family.codes, width_of(run), len(family.alphabet.letters))
    counts = counts[counts.sum(axis=1) > 1]
    return bool(counts.max(axis=1).sum() <= 0.9 * counts.sum())
