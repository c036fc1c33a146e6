"""The separate families in one input. Each row is rated against its own."""

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import UNIT, Flags, Ids, Ints, ids
from graphalign.algorithms.forests import components
from graphalign.columns.confidence.network import confidence_of
from graphalign.columns.refinement.zones import Zone
from graphalign.model.family import Family
from graphalign.model.graph import Comparisons, Edges
from graphalign.model.pairs import pair_numbers
from graphalign.runtime.workers import Workers

FEWEST_ROWS = 3


def families_among(column: Ids, edges: Edges, pairs: Comparisons, family: Family) -> list[Ids]:
    """Return the sequences of each, or nothing if there are not two.

    Two rows are of one family if the evidence is sure of some matches, or if they are alike.
    """
    firm = edges.take(edges.weight > UNIT // 4)
    pair = pair_numbers(firm.first, firm.second, pairs, family)
    is_linked = (
        np.bincount(pair, (firm.weight / UNIT) ** 2, len(pairs)) >= tuning.rating.fewest_sure
    )
    label = components(len(family), pairs.one[is_linked], pairs.other[is_linked])
    apart = np.flatnonzero(label[pairs.one] != label[pairs.other])
    if not len(apart) or len(family) < 2 * FEWEST_ROWS:
        return []
    is_linked[apart] = _are_alike(column, pairs.take(apart), family)
    label = components(len(family), pairs.one[is_linked], pairs.other[is_linked])
    large = np.flatnonzero(np.bincount(label) >= FEWEST_ROWS)
    return [ids(np.flatnonzero(label == each)) for each in large] if len(large) > 1 else []


def confidence_by_family(
    group: Ids,
    column: Ids,
    edges: Edges,
    pairs: Comparisons,
    family: Family,
    workers: Workers,
    is_assessed: bool,
) -> Ints:
    confidence = confidence_of(group, column, edges, pairs, family, workers, is_assessed)
    for members in families_among(column, edges, pairs, family):
        zone = Zone.of(np.isin(family.sequence_of, members), family)
        inside = edges.take((zone.local[edges.first] >= 0) & (zone.local[edges.second] >= 0))
        # Strangers among the third sequences thinned the support of all its matches alike.
        thinning = inside.weight.sum() / max(inside.own.sum(), 1)
        own = zone.edges(inside.having(weight=np.minimum(inside.weight / thinning, UNIT)))
        compared = pairs.take(np.isin(pairs.one, members) & np.isin(pairs.other, members))
        compared = Comparisons(*ids(members.searchsorted([compared.one, compared.other])))
        labels = ids(np.unique(group[zone.sites], return_inverse=True)[1])
        rated = confidence_of(
            labels, column[zone.sites], own, compared, family.only(members), workers, is_assessed
        )
        confidence[zone.sites] = np.maximum(rated, confidence[zone.sites] > 0)
    return confidence


def _are_alike(column: Ids, pairs: Comparisons, family: Family) -> Flags:
    tuned, unknown = tuning.rating, len(family.alphabet.standard)
    letter = np.full((len(family), column.max() + 1), unknown, np.uint8)
    letter[family.sequence_of, column] = np.minimum(family.codes, unknown)
    one, other = letter[pairs.one], letter[pairs.other]
    is_shared = np.maximum(one, other) < unknown
    chance = min(
        tuned.alike_by_chance * np.sum(family.alphabet.composition(family.codes) ** 2), 0.6
    )
    equal, expected = np.sum(is_shared & (one == other), axis=1), chance * is_shared.sum(axis=1)
    return np.asarray(equal > expected + tuned.deviations * np.sqrt(expected * (1 - chance)))
