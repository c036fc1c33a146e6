"""Likely matches as the graph holds them: edges, in fragments that are diagonal runs."""

import numpy as np

from graphalign.evidence.hmm import Matches
from graphalign.model.arrays import NONE, UNIT, ids, spans
from graphalign.model.family import Family
from graphalign.model.graph import EVIDENCE_ROUND, Edges, Fragments

# An edge is brought in for cutting at the first level whose probability it reaches.
LEVELS = (0.9, 0.7, 0.5, 0.3)
# In a larger family only the first level is used: the others would link whole runs of columns, and
# the flows through those would take longer than all the rest.
MOST_FOR_ALL_LEVELS = 100


def as_fragments(matches: Matches, family: Family) -> tuple[Fragments, Edges]:
    first, second, probability = matches
    order = np.argsort((second - first).astype(np.int64) << 32 | first)
    first, second = first[order], second[order]
    continues = (np.diff(first, prepend=NONE) == 1) & (np.diff(second, prepend=NONE) == 1)
    continues &= (family.position_of[first] > 0) & (family.position_of[second] > 0)
    heads = np.flatnonzero(~continues)
    length = np.diff(heads, append=len(first))
    by_pair = np.lexsort((first[heads], *family.sequence_of[[second[heads], first[heads]]]))
    heads, length = heads[by_pair], length[by_pair]

    weight = ids(np.rint(np.minimum(probability[order[spans(heads, length)]], 1) * UNIT))
    total = np.add.reduceat(weight, np.cumsum(length) - length, dtype=np.int64)
    fragments = Fragments.of(
        first=first[heads],
        second=second[heads],
        length=length,
        weight=total,
        priority=total,
        round=EVIDENCE_ROUND,
    )
    levels = LEVELS if len(family) <= MOST_FOR_ALL_LEVELS else LEVELS[:1]
    level = np.searchsorted(-np.array(levels) * UNIT, -np.arange(UNIT + 1))
    level[level == len(levels)] = NONE
    return fragments, Edges.along(fragments).having(weight=weight, level=ids(level)[weight])
