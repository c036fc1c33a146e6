"""The multiple alignment that is consistent with a tree: each branch's pair is optimal in it."""

from collections.abc import Sequence

import numpy as np

from graphalign.algorithms.arrays import NONE, Ids, blank, ids, spans, starts_of
from graphalign.classic.distances import Ruler
from graphalign.classic.pairwise import best_path

Link = tuple[int, int]


def consistent_columns(ruler: Ruler, links: Sequence[Link], sharing: bool = True) -> Ids:
    """Return the column of each distinct site. Each link leads from a placed sequence to a new one.

    Insertions at one place share their columns, or else each gets new ones.
    """

    def partners(link: Link) -> tuple[Ids, Ids]:
        placed, new = best_path(ruler.codes(link[0]), ruler.codes(link[1]), ruler.scoring).positions
        return placed[new != NONE], np.maximum.accumulate(placed)[new != NONE]

    family = ruler.family.backbone
    root = links[0][0] if links else 0
    # Columns are numbered as they are made. `place` is where each one stands by now.
    column, place = blank(family.site_count), ids(np.arange(family.lengths[root]))
    column[family.sites_of(root)] = place
    alignments = ruler.workers.map(partners, links, "alignments")
    for (placed, new), pairs in zip(links, alignments, strict=True):
        anchors = place[column[family.sites_of(placed)]]
        moved, own = _joined(anchors, len(place), *pairs, sharing)
        place = ids(np.append(moved[place], np.setdiff1d(own, moved)))
        column[family.sites_of(new)] = np.argsort(place)[own]
    return place[column]


def _joined(anchors: Ids, width: int, partner: Ids, latest: Ids, sharing: bool) -> tuple[Ids, Ids]:
    """Return the new place of each old column, and the place of each residue of a new sequence.

    `anchors` are the places of the residues of the sequence that it is aligned with. Each of its
    own has a `partner` there, or is inserted in the slot that follows the `latest` one.
    """
    inserted = partner == NONE
    needed = np.bincount(latest[inserted] + 1, minlength=len(anchors) + 1)
    slot_start = np.append(0, anchors + 1)
    room = np.append(anchors, width) - slot_start
    added = np.maximum(needed - room, 0) if sharing else needed
    # Every insertion starts at its slot's left end. New columns go after those that it shares.
    shift = np.zeros(width + 1, np.int64)
    shift[slot_start + room * sharing] = added
    moved = ids(np.arange(width) + shift.cumsum()[:-1])
    own = np.empty(len(partner), np.int32)
    own[~inserted] = moved[anchors[partner[~inserted]]]
    own[inserted] = spans(slot_start + starts_of(added)[:-1], needed)
    return moved, own
