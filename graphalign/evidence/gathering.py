"""From the pairs to compare to the probability of each likely match."""

from typing import NamedTuple

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import NONE, Flags, Ids
from graphalign.evidence.pairhmm.hmm import Matches, Model, Window, portable
from graphalign.evidence.pairhmm.parameters import (
    adapted_model,
    close_model,
    fair_odds,
    likeness_of,
)
from graphalign.evidence.pairhmm.posteriors import likely_under
from graphalign.evidence.pairhmm.source import Source
from graphalign.evidence.sources import sources_for
from graphalign.evidence.support.overlaps import Overlaps, overlaps_of
from graphalign.evidence.words.closeness import close_pairs
from graphalign.model.family import Family
from graphalign.model.graph import Comparisons
from graphalign.model.pairs import pair_numbers
from graphalign.runtime.workers import Workers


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
    sources: list[Source]  # close pairs need none

    @classmethod
    def of(cls, family: Family, pairs: Comparisons, windows: Ids, workers: Workers) -> "Comparer":
        is_close, sources = close_pairs(family, pairs, workers), sources_for(family)
        likeness = likeness_of(family, windows)
        for source in sources:
            likeness = source.corrected(likeness)
        # Reads that do not overlap show no likeness either, but some of them are close.
        typical = adapted_model(
            family, windows, likeness, bool(is_close.mean() < tuning.pair_model.few_close)
        )
        close = close_model(family, typical)
        for source in sources * (not is_close.all()):
            typical = source.adapted(typical, likeness, workers)
        return cls(family, pairs, is_close, (typical, close), [s for s in sources if s.rounds])

    def conditioned_on(self, ties: Ids) -> "Comparer":
        """Condition the model on these sites being aligned."""
        typical, close = (model._replace(ties=ties) for model in self.models)
        return self._replace(models=(typical, close))

    def gather(self, windows: Ids, workers: Workers) -> Gathered:
        family, pairs, is_close, models, sources = self
        pair = pair_numbers(windows[:, 0], windows[:, 2], pairs, family)
        matches, filled = self._likely(windows, sources, workers)
        log_odds = portable(np.log([fair_odds(family, model) for model in models]))
        overlaps = overlaps_of(matches, pairs, family, is_close, log_odds)
        if len(ties := models[0].ties):
            corner = ties[windows[:, 1] - 1]
            overlaps.is_related[pair[(corner == ties[windows[:, 3] - 1]) & (corner != NONE)]] = True
        return Gathered(matches, overlaps, filled)

    def by_letters(self, windows: Ids, workers: Workers) -> Matches:
        """Compare again without the sources where any speaks, to show what they change."""
        windows = windows[
            [
                any(source.covers(Window(*row)) for source in self.sources)
                for row in windows.tolist()
            ]
        ]
        return self._likely(windows, [], workers)[0]

    def _likely(self, windows: Ids, sources: list[Source], workers: Workers) -> tuple[Matches, Ids]:
        is_close = self.is_close[
            pair_numbers(windows[:, 0], windows[:, 2], self.pairs, self.family)
        ]
        typical, close = self.models
        jobs = (windows[~is_close], typical, sources), (windows[is_close], close, ())
        return likely_under(jobs, workers)
