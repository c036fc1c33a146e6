"""The colours and marks that the report, the figures and the Jalview files share."""

import numpy as np

from graphalign.algorithms.arrays import UNIT, Doubles, Flags
from graphalign.model.graph import Fate
from graphalign.model.placement import Placement
from graphalign.model.run import Run

# Okabe and Ito's colours, which people with any common colour blindness can tell apart.
FATE_COLOURS = {
    Fate.KEPT: "#7d8b99",
    Fate.CUT: "#d55e00",
    Fate.DROPPED: "#cc79a7",
    Fate.REFUSED: "#e69f00",
    Fate.RESTORED: "#009e73",
    Fate.BANNED: "#000000",
    Fate.PARTED: "#0072b2",
    Fate.JOINED: "#56b4e9",
}
CONFIDENCE_COLOUR = "#3d6b99"


def marked_fate(run: Run) -> Fate:
    """Mark the cut edges, or the refused ones if none stayed cut."""
    return Fate.CUT if Fate.CUT in run.edges.fate else Fate.REFUSED


def column_confidence(run: Run) -> Doubles:
    """A codon is drawn as one column."""
    return Placement.of(run).column_confidence[:: run.family.letters_per_site] / UNIT


def weight_share(run: Run, chosen: Flags) -> Doubles:
    """For each site, copies included: the share of its edges' weight that lies in those chosen."""
    edges, count = run.edges, run.family.distinct.site_count

    def at_sites(weight: Doubles) -> Doubles:
        first, second = (np.bincount(end, weight, count) for end in (edges.first, edges.second))
        return np.asarray(first + second, float)

    weight = edges.weight.astype(float)
    return (at_sites(weight * chosen) / np.maximum(at_sites(weight), 1))[run.family.original_site]
