"""How likely each residue is to be rightly placed, from the evidence that its column holds."""

import numpy as np

from graphalign.evidence.parameters import fitted, kind_of
from graphalign.model.arrays import UNIT, Doubles, Ids, Ints, ids
from graphalign.model.family import Family
from graphalign.model.graph import Comparisons, Edges

FEATURES = ("constant", "held", "share", "nearby", "local", "local_squared", "held_if_local")


def confidence_of(group: Ids, edges: Edges, pairs: Comparisons, family: Family) -> Ints:
    """Return thousandths, 0 only for a lone site. The model is fitted to references."""
    if not len(edges):
        return np.zeros(len(group), np.int32)
    weights = fitted(f"{kind_of(family)} confidence")
    features = features_of(group, edges, pairs, family)
    logit = sum(weights[name] * values for name, values in zip(FEATURES, features, strict=True))
    is_lone = np.bincount(group, minlength=len(group))[group] == 1
    return ids(np.where(is_lone, 0, np.maximum(np.rint(UNIT / (1 + np.exp(-logit))), 1)))


def features_of(group: Ids, edges: Edges, pairs: Comparisons, family: Family) -> list[Doubles]:
    """A site is `held` by the mean probability with which its partners put it in its column.

    `share` is the part of all its evidence that this is, and `nearby` is how well its neighbours
    are held. `local` is the part of the family that is hardly held at all: where only motifs are
    shared, even a little evidence is telling.
    """
    weight = np.minimum(edges.weight, UNIT) / UNIT
    inside = weight * (group[edges.first] == group[edges.second])
    kept, offered = (
        np.bincount(edges.first, values, len(group)) + np.bincount(edges.second, values, len(group))
        for values in (inside, weight)
    )
    partners = np.bincount(np.concatenate([pairs.one, pairs.other]), minlength=len(family))
    held = kept / np.maximum(partners, 1)[family.sequence_of]
    nearby = np.convolve(np.pad(held, 3), np.full(7, 1 / 7), "valid")
    local = np.full(len(group), np.mean(held < 0.05))
    logits = _logit(held), _logit(kept / np.maximum(offered, 1e-9)), _logit(nearby)
    return [np.ones(len(group)), *logits, local, local**2, local * logits[0]]


def _logit(share: Doubles) -> Doubles:
    share = np.minimum(share, 1)
    return np.asarray(np.log((share + 0.005) / (1.02 - share)))
