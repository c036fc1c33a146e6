"""From the pairs to compare to the probability of each likely match."""

from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import NONE, Flags, Ids
from graphalign.evidence.pairhmm.hmm import Matches, Model, Window, portable
from graphalign.evidence.pairhmm.parameters import (
    adapted_model,
    close_model,
    fair_odds,
    fitted,
    likeness_of,
    protein_model,
)
from graphalign.evidence.pairhmm.posteriors import likely_under
from graphalign.evidence.pairhmm.source import EvidenceSource
from graphalign.evidence.sources.context import in_context
from graphalign.evidence.support.overlaps import Overlaps, overlaps_of
from graphalign.evidence.words.closeness import close_pairs
from graphalign.model.alphabet import PROTEIN
from graphalign.model.family import Family
from graphalign.model.graph import Comparisons
from graphalign.model.pairs import pair_numbers
from graphalign.runtime.workers import Workers

FEW_CLOSE = 0.02
LONGEST_PEPTIDE = 30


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
    source: EvidenceSource | None  # close pairs need none

    @classmethod
    def of(
        cls,
        family: Family,
        pairs: Comparisons,
        windows: Ids,
        source: EvidenceSource | None,
        workers: Workers,
    ) -> "Comparer":
        is_close = close_pairs(family, pairs, workers)
        if family.alphabet is not PROTEIN:
            # Reads that do not overlap show no likeness either, but some of them are close.
            typical = adapted_model(family, windows, bool(is_close.mean() < FEW_CLOSE))
            return cls(family, pairs, is_close, (typical, close_model(family, typical)), source)
        likeness = likeness_of(family, windows, fitted("protein"))
        likeness = likeness.with_structures() if source else likeness
        typical = protein_model(family, likeness)
        close = close_model(family, typical)
        # A peptide has too little context, and most of a motif's is unrelated to it.
        if not (is_close.all() or likeness.has_motifs or family.median_length < LONGEST_PEPTIDE):
            typical = in_context(typical, family, workers)
        return cls(family, pairs, is_close, (typical, close), source)

    def conditioned_on(self, ties: Ids) -> "Comparer":
        """Condition the model on these sites being aligned."""
        typical, close = (model._replace(ties=ties) for model in self.models)
        return self._replace(models=(typical, close))

    def gather(self, windows: Ids, workers: Workers) -> Gathered:
        family, pairs, is_close, models, source = self
        pair = pair_numbers(windows[:, 0], windows[:, 2], pairs, family)
        matches, filled = self._likely(windows, source, workers)
        log_odds = portable(np.log([fair_odds(family, model) for model in models]))
        overlaps = overlaps_of(matches, pairs, family, is_close, log_odds)
        if len(ties := models[0].ties):
            corner = ties[windows[:, 1] - 1]
            overlaps.is_related[pair[(corner == ties[windows[:, 3] - 1]) & (corner != NONE)]] = True
        return Gathered(matches, overlaps, filled)

    def by_letters(self, windows: Ids, workers: Workers) -> Matches:
        """Compare without it those pairs that the source speaks on, to show what it changes."""
        source = self.source
        spoken = [
            n for n, row in enumerate(windows.tolist()) if source and source.covers(Window(*row))
        ]
        return self._likely(windows[spoken], None, workers)[0]

    def _likely(
        self, windows: Ids, source: EvidenceSource | None, workers: Workers
    ) -> tuple[Matches, Ids]:
        is_close = self.is_close[
            pair_numbers(windows[:, 0], windows[:, 2], self.pairs, self.family)
        ]
        typical, close = self.models
        jobs = (windows[~is_close], typical, source), (windows[is_close], close, None)
        return likely_under(jobs, workers)
