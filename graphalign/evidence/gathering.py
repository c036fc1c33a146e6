"""From the pairs to compare to the probability of each likely match."""

from typing import NamedTuple

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import NONE, UNIT, Floats, Ids, different, ids
from graphalign.evidence.first_look import first_look
from graphalign.evidence.pairhmm.hmm import Matches, Model, Window, portable
from graphalign.evidence.pairhmm.ladder import (
    RUNGS,
    Ladder,
    fair_log_odds,
    rungs_of,
)
from graphalign.evidence.pairhmm.parameters import Parameters, Values, fitted, kind_of
from graphalign.evidence.pairhmm.posteriors import likely_under
from graphalign.evidence.pairhmm.source import Hearing, Source
from graphalign.evidence.pairhmm.survey import Probes, Traits
from graphalign.evidence.pairhmm.windows import windows_for
from graphalign.evidence.sources import sources_for
from graphalign.evidence.support.overlaps import overlaps_of
from graphalign.evidence.support.transformation import Gathered, supported
from graphalign.model.family import Family
from graphalign.model.graph import Comparisons, Distances
from graphalign.model.pairs import pair_numbers
from graphalign.runtime.workers import Workers


class Comparer(NamedTuple):
    """The pair HMM, adapted to a family and to each of its pairs."""

    family: Family
    pairs: Comparisons
    windows: Ids
    divergence: Floats  # by pair
    traits: Traits
    hearing: Hearing
    sources: list[Source]  # the optional ones
    plain: "Comparer | None" = None  # without them, if there are any
    parameters: Parameters | None = None  # in place of the fitted ones

    @classmethod
    def of(cls, family: Family, pairs: Comparisons, workers: Workers) -> "Comparer":
        divergence, doubt, traits, probes, landmarks = first_look(family, pairs, workers)
        windows = windows_for(family, pairs, ids([]), workers, landmarks)
        hearing = Hearing.silent(family)
        comparer = cls(family, pairs, windows, portable(divergence), traits, hearing, [])
        sources = sources_for(family)
        plain = comparer._hearing(
            [each for each in sources if not each.is_optional], probes, workers
        )
        # Gaps let strangers seem alike, but never surely so.
        flattery = Values(fitted(kind_of(family)), plain.traits)["flattery"] * doubt * divergence
        plain = plain._replace(
            divergence=portable(divergence + (1 - divergence) * flattery.clip(0, 1))
        )
        if optional := [source for source in sources if source.is_optional]:
            return plain._hearing(optional, probes, workers)._replace(sources=optional, plain=plain)
        return plain

    def _hearing(self, sources: list[Source], probes: Probes, workers: Workers) -> "Comparer":
        hearing, traits = self.hearing.of(sources, workers), self.traits
        for source in sources:
            traits = source.corrected(traits, probes)
        traits = {name: round(float(trait), 2) for name, trait in traits.items()}
        return self._replace(hearing=hearing, traits=traits)

    @property
    def ladder(self) -> Ladder:
        return Ladder(self.family, self.traits, *self.hearing, self.parameters)

    def distances(self) -> Distances:
        descent = self.ladder.descent
        identity = 1 - self.divergence * (1 - np.sum(descent.composition**2))
        distance = descent.distances(np.minimum(self.divergence, RUNGS[-1], dtype=float))
        identity, distance = (np.rint(UNIT * portable(each)) for each in (identity, distance))
        return Distances.of(**self.pairs.columns(), identity=identity, distance=distance)

    def conditioned_on(self, ties: Ids, windows: Ids) -> "Comparer":
        """Condition the model on these sites being aligned. The windows have them as corners."""
        plain = self.plain and self.plain.conditioned_on(ties, windows)
        hearing = self.hearing._replace(sites=self.hearing.sites._replace(ties=ties))
        return self._replace(windows=windows, hearing=hearing, plain=plain)

    def gather(self, workers: Workers, effort: tuning.Effort = tuning.thorough) -> Gathered:
        sources = self.sources
        gathered = self._pass(sources, workers)
        for _ in range(max((source.passes for source in sources), default=0)):
            weighing = supported(gathered, self.pairs, self.family, workers, effort)
            likely = weighing.of_kept(gathered.matches)
            sources = [source.taught(likely, workers) for source in sources]
            gathered = self._pass(sources, workers)
        return gathered

    def _pass(self, sources: list[Source], workers: Workers) -> Gathered:
        family, pairs, windows, ladder = self.family, self.pairs, self.windows, self.ladder
        rungs, step = np.unique(rungs_of(self.divergence), return_inverse=True)
        models = {rung: ladder.at(rung) for rung in rungs.tolist()}
        matches, filled = self._likely(windows, models, sources, workers)
        log_odds = fair_log_odds(family, list(models.values()))
        overlaps = overlaps_of(matches, pairs, family, ids(step), log_odds)
        if len(ties := self.hearing.sites.ties):
            pair = pair_numbers(windows[:, 0], windows[:, 2], pairs, family)
            corner = ties[windows[:, 1] - 1]
            overlaps.is_related[pair[(corner == ties[windows[:, 3] - 1]) & (corner != NONE)]] = True
        return Gathered(matches, overlaps, filled, ladder.nearness(self.divergence))

    def by_letters(self, workers: Workers) -> Matches:
        """Compare again without the sources where any speaks, to show what they change."""
        every = map(Window._make, self.windows.tolist())
        windows = self.windows[[any(s.covers(window) for s in self.sources) for window in every]]
        ladder, rungs = (self.plain or self).ladder, different(rungs_of(self.divergence)).tolist()
        return self._likely(windows, {rung: ladder.at(rung) for rung in rungs}, [], workers)[0]

    def _likely(
        self, windows: Ids, models: dict[int, Model], sources: list[Source], workers: Workers
    ) -> tuple[Matches, Ids]:
        pair = pair_numbers(windows[:, 0], windows[:, 2], self.pairs, self.family)
        own, close = rungs_of(self.divergence)[pair], rungs_of(tuning.pair_model.close)
        jobs = [
            (windows[own == rung], model, sources if rung > close else ())
            for rung, model in models.items()
        ]
        return likely_under(jobs, workers)
