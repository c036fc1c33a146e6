"""How likely each residue is to be rightly placed, from the evidence that its column holds."""

import numpy as np

from graphalign.evidence.parameters import fitted, kind_of
from graphalign.model.arrays import UNIT, Doubles, Ids, Ints, ids
from graphalign.model.family import Family
from graphalign.model.graph import Comparisons, Edges

FEATURES = ("constant", "held", "share", "column")


def confidence_of(group: Ids, edges: Edges, pairs: Comparisons, family: Family) -> Ints:
    """Return thousandths, 0 only for a lone site. `scripts/calibrate.py` fits the model."""
    weights = fitted(f"{kind_of(family)} confidence")
    features = features_of(group, edges, pairs, family)
    logit = sum(weights[name] * values for name, values in zip(FEATURES, features, strict=True))
    is_lone = np.bincount(group, minlength=len(group))[group] == 1
    return ids(np.where(is_lone, 0, np.maximum(np.rint(UNIT / (1 + np.exp(-logit))), 1)))


def features_of(group: Ids, edges: Edges, pairs: Comparisons, family: Family) -> list[Doubles]:
    """Besides a constant, three logits: the mean probability with which a site's partners hold it
    in its column, the share of all its evidence that this is, and the first for its whole column.
    """
    weight = np.minimum(edges.weight, UNIT) / UNIT
    inside = weight * (group[edges.first] == group[edges.second])
    kept, offered = (
        np.bincount(edges.first, values, len(group)) + np.bincount(edges.second, values, len(group))
        for values in (inside, weight)
    )
    partners = np.bincount(np.concatenate([pairs.one, pairs.other]), minlength=len(family))
    held = kept / np.maximum(partners, 1)[family.sequence_of]
    column = np.bincount(group, held)[group] / np.bincount(group)[group]
    shares = held, kept / np.maximum(offered, 1e-9), column
    return [np.ones(len(group)), *map(_logit, shares)]


def _logit(share: Doubles) -> Doubles:
    share = np.minimum(share, 1)
    return np.asarray(np.log((share + 0.005) / (1.02 - share)))
