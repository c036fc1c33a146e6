"""From the pairs to compare to the probability of each likely match."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from graphalign.evidence.closeness import close_pairs
from graphalign.evidence.hmm import Matches, Model, portable
from graphalign.evidence.overlaps import Overlaps, overlaps_of
from graphalign.evidence.parameters import adapted_model, close_model, fair_odds
from graphalign.evidence.posteriors import likely_under
from graphalign.evidence.sources import EvidenceSource
from graphalign.evidence.ties import held_at
from graphalign.model.arrays import NONE, Flags, Ids
from graphalign.model.family import Family
from graphalign.model.graph import Comparisons
from graphalign.model.pairs import pair_numbers
from graphalign.runtime.workers import Workers

FEW_CLOSE = 0.02


class Gathered(NamedTuple):
    matches: Matches  # a pair's stand together, sorted by their first site
    overlaps: Overlaps
    windows: Ids  # those that were filled


class Comparer(NamedTuple):
    """The pair HMM, adapted to a family."""

    family: Family
    pairs: Comparisons
    is_close: Flags
    models: tuple[Model, Model]  # by `is_close`
    sources: Sequence[EvidenceSource]

    @classmethod
    def of(
        cls,
        family: Family,
        pairs: Comparisons,
        windows: Ids,
        sources: Sequence[EvidenceSource],
        workers: Workers,
    ) -> "Comparer":
        is_close = close_pairs(family, pairs, workers)
        # Reads that do not overlap show no likeness either, but some of them are close.
        typical = adapted_model(family, windows, may_be_saturated=bool(is_close.mean() < FEW_CLOSE))
        return cls(family, pairs, is_close, (typical, close_model(family, typical)), sources)

    def given(self, ties: Ids) -> "Comparer":
        """Condition the model on these sites being aligned."""
        typical, close = (held_at(ties, model, self.family) for model in self.models)
        return self._replace(models=(typical, close))

    def gather(self, windows: Ids, workers: Workers) -> Gathered:
        family, pairs, is_close, models, sources = self
        pair = pair_numbers(windows[:, 0], windows[:, 2], pairs, family)
        jobs = [(windows[is_close[pair] == number], model) for number, model in enumerate(models)]
        matches, filled = likely_under(jobs, workers, sources)
        log_odds = portable(np.log([fair_odds(family, model) for model in models]))
        overlaps = overlaps_of(matches, pairs, family, is_close, log_odds)
        if len(ties := models[0].ties):
            corner = ties[windows[:, 1] - 1]
            overlaps.is_related[pair[(corner == ties[windows[:, 3] - 1]) & (corner != NONE)]] = True
        return Gathered(matches, overlaps, filled)
