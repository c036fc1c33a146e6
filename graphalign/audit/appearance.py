"""The colours and marks that the report, the figures and the Jalview files share."""

import numpy as np

from graphalign.model.alignment import letters_per_site
from graphalign.model.arrays import UNIT, Doubles, Flags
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
OTHER_RESIDUE_COLOUR = "#e3e3e3"

_AMINO_ACID_COLOURS = {
    "AILMV": "#b5d0f2",  # aliphatic
    "FWY": "#a3dcdc",  # aromatic
    "KRH": "#f5b8b3",  # basic
    "DE": "#dcbcec",  # acidic
    "NQST": "#bfe5b4",  # polar
    "C": "#f7c9de",
    "G": "#fad3a2",
    "P": "#f1e994",
}
_BASE_COLOURS = {"A": "#bfe5b4", "C": "#b5d0f2", "G": "#fad3a2", "TU": "#f5b8b3"}


def residue_colours(molecule: str) -> dict[str, str]:
    classes = _AMINO_ACID_COLOURS if molecule == "protein" else _BASE_COLOURS
    return {letter: colour for letters, colour in classes.items() for letter in letters}


def marked_fate(run: Run) -> Fate:
    """Mark the cut edges, or the refused ones if none stayed cut."""
    return Fate.CUT if Fate.CUT in run.edges.fate else Fate.REFUSED


def column_confidence(run: Run) -> Doubles:
    """A codon is drawn as one column."""
    return Placement.of(run).column_confidence[:: letters_per_site(run.family)] / UNIT


def weight_share(run: Run, chosen: Flags) -> Doubles:
    """For each site, copies included: the share of its edges' weight that lies in those chosen."""
    edges, count = run.edges, run.family.distinct.site_count

    def at_sites(weight: Doubles) -> Doubles:
        first, second = (np.bincount(end, weight, count) for end in (edges.first, edges.second))
        return np.asarray(first + second, float)

    weight = edges.weight.astype(float)
    return (at_sites(weight * chosen) / np.maximum(at_sites(weight), 1))[run.family.original_site]
