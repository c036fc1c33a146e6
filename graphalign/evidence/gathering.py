"""From the pairs to compare to the probability of each likely match."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from graphalign.evidence.closeness import close_pairs
from graphalign.evidence.hmm import Matches, portable
from graphalign.evidence.overlaps import Overlaps, overlaps_of
from graphalign.evidence.parameters import adapted_model, close_model, fair_odds
from graphalign.evidence.posteriors import joined, likely_matches
from graphalign.evidence.sources import EvidenceSource
from graphalign.model.arrays import Ids, spans
from graphalign.model.family import Family
from graphalign.model.graph import Comparisons
from graphalign.model.pairs import pair_numbers
from graphalign.runtime.workers import Workers


class Gathered(NamedTuple):
    matches: Matches  # of the related pairs, sorted by their second sequence, then by their first
    overlaps: Overlaps
    windows: Ids  # those that were filled


def gather(
    family: Family,
    pairs: Comparisons,
    windows: Ids,
    sources: Sequence[EvidenceSource],
    workers: Workers,
) -> Gathered:
    is_close, typical = close_pairs(family, pairs, workers), adapted_model(family, windows)
    models = typical, close_model(family, typical)
    kind = is_close[pair_numbers(windows[:, 0], windows[:, 2], pairs, family)]
    matches, filled = joined(
        [
            likely_matches(windows[kind == number], model, workers, sources)
            for number, model in enumerate(models)
        ]
    )
    log_odds = portable(np.log([fair_odds(family, model) for model in models]))
    overlaps = overlaps_of(matches, pairs, family, is_close, log_odds)
    if kind.any() or not overlaps.is_related.all():
        matches = _in_order(matches, pairs, overlaps, family)
    return Gathered(matches, overlaps, filled)


def _in_order(matches: Matches, pairs: Comparisons, overlaps: Overlaps, family: Family) -> Matches:
    """The matches of one pair stand together already, so whole runs are sorted or left out."""
    pair = pair_numbers(matches.first, matches.second, pairs, family)
    heads = np.flatnonzero(np.diff(pair, prepend=-1))
    lengths, pair = np.diff(heads, append=len(pair)), pair[heads]
    order = np.lexsort((pairs.one[pair], pairs.other[pair]))
    order = order[overlaps.is_related[pair[order]]]
    chosen = spans(heads[order], lengths[order])
    return Matches._make(values[chosen] for values in matches)
