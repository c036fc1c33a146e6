"""Annotation rows and sequence features to load over the alignment in Jalview.

Sequences go by their place in the alignment, so no name appears: Jalview would read markup in one,
and could not tell two sequences of one name apart.
"""

import re
from collections.abc import Iterator

import numpy as np

from graphalign.algorithms.arrays import UNIT, Doubles, Flags
from graphalign.audit.appearance import CONFIDENCE_COLOUR, FATE_COLOURS, weight_share
from graphalign.model.alignment import require_complete, width_of
from graphalign.model.coding import codon_starts
from graphalign.model.graph import Fate
from graphalign.model.placement import Placement, shown_confidence
from graphalign.model.run import Run

_UNALIGNED_COLOUR = "#cccccc"


def annotations(run: Run) -> Iterator[str]:
    """Yield a bar graph of confidence, and one for each fate that decisions gave to edges."""
    require_complete(run)
    confidence, step = Placement.of(run).column_confidence / UNIT, run.family.letters_per_site
    yield "JALVIEW_ANNOTATION\n"
    yield _bars("Confidence", "Mean over the residues", confidence, CONFIDENCE_COLOUR)
    for fate, chosen in _fates_given(run):
        ends = np.concatenate([run.edges.first[chosen], run.edges.second[chosen]])
        counts = np.bincount(run.sites.column[ends], minlength=width_of(run)).astype(float)
        label, colour = f"{fate.name.title()} edges", FATE_COLOURS[fate]
        yield _bars(label, f"{label} that end in the column", counts.repeat(step), colour)


def features(run: Run) -> Iterator[str]:
    """Yield a feature for each residue's confidence, and for each fate among its edges."""
    require_complete(run)
    fates = list(_fates_given(run))
    # Jalview draws the type that is listed first on top.
    for fate, _ in fates:
        yield f"{fate.name.lower()}\t{FATE_COLOURS[fate][1:]}\n"
    yield f"unaligned\t{_UNALIGNED_COLOUR[1:]}\n"
    yield f"confidence\tffffff|{CONFIDENCE_COLOUR[1:]}|absolute|0.0|1.0\n"

    aligned, confidence = run.residues.aligned, shown_confidence(run) / UNIT
    yield "STARTGROUP\tconfidence\n"
    yield from _features(run, "confidence", "Confidence", confidence, aligned)
    yield from _features(run, "unaligned", "Not aligned; confidence", confidence, ~aligned)
    yield "ENDGROUP\tconfidence\nSTARTGROUP\tdecisions\n"
    for fate, chosen in fates:
        share, kind = weight_share(run, chosen), fate.name.lower()
        yield from _features(run, kind, f"Share of the evidence {kind}:", share, share > 0)
    yield "ENDGROUP\tdecisions\n"


def _fates_given(run: Run) -> Iterator[tuple[Fate, Flags]]:
    for fate in Fate:
        if fate != Fate.KEPT and (chosen := run.edges.fate == fate).any():
            yield fate, chosen


def _bars(label: str, description: str, heights: Doubles, colour: str) -> str:
    values = "|".join(f"{height:.3f}" for height in heights)
    return f"BAR_GRAPH\t{label}\t{description}\t{values}\nCOLOUR\t{label}\t{colour[1:]}\n"


def _features(run: Run, kind: str, words: str, scores: Doubles, chosen: Flags) -> Iterator[str]:
    """A site that was aligned as a codon covers up to three of Jalview's positions."""
    family = run.family
    for row, sequence in enumerate(family.in_input_order):
        record, sites = family.input_records[row], family.sites_of(sequence)
        starts = codon_starts(record) if record.coding else np.arange(len(record.letters) + 1)
        starts += _first_number(record.name)
        for position in np.flatnonzero(chosen[sites]):
            score = f"{scores[sites][position]:.3f}"
            place = f"ID_NOT_SPECIFIED\t{row}\t{starts[position]}\t{starts[position + 1] - 1}"
            yield f"{words} {score}\t{place}\t{kind}\t{score}\n"


def _first_number(name: str) -> int:
    """Jalview numbers the residues of NAME/FROM-TO from FROM."""
    span = re.fullmatch(r".*/(\d{1,9})-(\d{1,9})", name, re.ASCII)
    return int(span[1]) if span and 0 < int(span[1]) <= int(span[2]) else 1
