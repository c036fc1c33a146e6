"""A pair model in which each leader's site carries what its column knows."""

from typing import NamedTuple

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import Codes, Doubles, Floats, Ids, different, joint_keys
from graphalign.evidence.pairhmm.hmm import Model, portable
from graphalign.evidence.pairhmm.ladder import Ladder, rungs_of
from graphalign.evidence.pairhmm.source import Hearing, Source
from graphalign.evidence.sources import sources_for
from graphalign.evidence.support.partners import effort_of
from graphalign.methods.posterior.followers.leaders import Leaders
from graphalign.model.family import Family
from graphalign.model.run import Run
from graphalign.runtime.workers import ONE_THREAD, Workers


class Background(NamedTuple):
    """What followers take from the backbone: its pair model, and the sources that they share."""

    ladder: Ladder
    sources: list[type[Source]]
    voters: int

    @classmethod
    def of(cls, run: Run, workers: Workers) -> "Background":
        backbone = run.family.backbone
        sources = [source for source in sources_for(backbone) if source.describes_followers]
        unheard = {source.name for source in run.sources}
        traits = {name: trait for name, trait in run.traits.items() if name not in unheard}
        hearing = Hearing.silent(backbone).of(sources, workers)
        return cls(
            Ladder(backbone, traits, *hearing),
            [type(source) for source in sources],
            effort_of(run).voters,
        )


class Profiles(NamedTuple):
    """The leaders' columns. Their features are the mean of the backbone's sites."""

    background: Background
    codes: Codes  # by site
    column: Ids
    gap_factors: Floats
    odds: Floats  # by column, as `Model.site_odds`
    features: Floats

    @classmethod
    def of(cls, leaders: Leaders, background: Background) -> "Profiles":
        tuned, family, column = tuning.following, leaders.family, leaders.column
        typical = background.ladder.at(int(rungs_of(tuning.first_look.divergence)))
        weight = _sequence_weights(leaders)[family.sequence_of]
        depth = np.bincount(column, weight, leaders.width).astype(float)
        dissent = (_dissent(leaders, weight, depth) + tuned.least_dissent) / (
            tuned.usual_dissent + tuned.least_dissent
        )
        sites = background.ladder.sites
        known, own = column[: len(sites.codes)], weight[: len(sites.codes)]
        total = np.bincount(known, own, leaders.width) + 1
        gaps, *features = (
            np.bincount(known, own * values, leaders.width) / total
            for values in (np.log(sites.gap_factors, dtype=float), *sites.context.T)
        )
        gap_factors = portable(np.exp(gaps[column]) * np.sqrt(np.sqrt(dissent)))
        odds = _column_odds(typical, leaders, weight)
        by_column = portable(np.reshape(features, (-1, leaders.width)).T.copy())
        return cls(background, family.codes, column, gap_factors, odds, by_column)

    @property
    def unequal(self) -> float:
        """The chance that two unrelated letters differ."""
        return float(1 - np.sum(self.background.ladder.descent.composition**2))

    def models(self, voting: Ids, followers: Family, rungs: Ids) -> dict[int, Model]:
        """Return a model for each rung, over these sites of leaders and then the followers'."""
        ladder, column = self.background.ladder, self.column[voting]
        models = {rung: ladder.at(rung) for rung in different(rungs).tolist()}
        sources = [source(followers) for source in self.background.sources]
        own = ladder.tempered(Hearing.silent(followers).of(sources, ONE_THREAD).sites)
        sites = own._replace(
            codes=np.append(self.codes[voting], own.codes),
            gap_factors=np.append(self.gap_factors[voting], own.gap_factors),
            site_odds=self.odds[column],
            context=np.vstack([self.features[column], own.context]) if sources else own.context,
        )
        return {
            rung: sites._replace(
                odds=model.odds,
                steps=model.steps,
                context=sites.context if len(model.context) else model.context,
                loudness=model.loudness,
            )
            for rung, model in models.items()
        }


def _column_odds(typical: Model, leaders: Leaders, weight: Doubles) -> Floats:
    """The model is for a typical pair of a follower and a leader."""
    tuned, family = tuning.following, leaders.family
    size, letters = len(typical.odds), typical.letters
    cell = leaders.column.astype(np.int64) * size + family.codes
    counts = np.bincount(cell, weight, leaders.width * size).reshape(-1, size)
    depth, background = counts.sum(axis=1), family.alphabet.composition(family.codes)
    # einsum sums in a fixed order, where a matrix product leaves that to the BLAS at hand.
    odds = np.einsum("ca,ab->cb", counts, typical.odds.astype(float))
    mean = np.einsum("a,ab,b", background, typical.odds[:letters, :letters], background)
    observed = counts[:, :letters] / background + counts[:, letters:].sum(axis=1, keepdims=True)
    odds[:, :letters] += tuned.observed * (observed * mean - odds[:, :letters])
    share = (1 - tuned.own_letter) / (depth + tuned.prior_rows)
    return portable(np.column_stack([odds * share[:, None], 1 - share * depth]))


def _sequence_weights(leaders: Leaders) -> Doubles:
    """Position-based weights (Henikoff and Henikoff 1994), with a mean of 1."""
    family, column, counts = leaders.family, leaders.column, leaders.letters
    depth, kinds = counts.sum(axis=1)[column], np.count_nonzero(counts, axis=1)[column]
    total = np.bincount(
        family.sequence_of, depth / (kinds * counts[column, family.codes]), len(family)
    )
    weight = total / np.maximum(np.bincount(family.sequence_of, depth, len(family)), 1)
    return np.asarray(weight / weight.mean())


def _dissent(leaders: Leaders, weight: Doubles, depth: Doubles) -> Doubles:
    """For each site, the share of the rows there that step from or to another column."""
    column, goes_on = leaders.column, leaders.family.position_of[1:] > 0
    step = np.unique(joint_keys(column[:-1], column[1:]), return_inverse=True)[1]
    alike = np.bincount(step, weight[1:] * goes_on)[step]
    share = 1 - alike / np.maximum(depth[column[:-1]], depth[column[1:]])
    share = np.pad(np.where(goes_on, np.clip(share, 0, 1), 0.3), 1, constant_values=0.3)
    return np.asarray(np.maximum(share[:-1], share[1:]))
