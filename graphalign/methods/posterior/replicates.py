"""Alternative alignments: the best ones for randomly perturbed evidence (Papandreou, Yuille 2011).

Noise on single edges would average out over a column. So the edges that ask for the same shift in
the same stretch of columns share their luck, in part over all rows and in part within each.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import UNIT, Ids, Ints, ids, lowest_members
from graphalign.columns.refinement.sweeps import realigned
from graphalign.evidence.pairhmm.hmm import portable
from graphalign.methods.posterior.followers.generations import with_followers
from graphalign.methods.posterior.stages import Aligning
from graphalign.model.graph import Edges, Segments
from graphalign.model.run import Run
from graphalign.runtime.workers import Workers

DRAWS = 2**14  # for each replicate. Stretches take theirs by a hash.


def replicates_of(run: Run, task: Aligning, workers: Workers) -> Iterator[Run]:
    evidence, anchors = run.edges.without_anchors(), run.edges.held_anchors()
    parts, present = task.parts(run, evidence), lowest_members(run.sites.column)
    anchors = Edges.of(first=anchors.first, second=anchors.second, weight=anchors.weight)
    bare = Edges.of(first=evidence.first, second=evidence.second, weight=evidence.weight)
    for seed in count():
        weight = _perturbed(bare, run.sites.column, run.family.backbone.sequence_of, seed)
        nodes = realigned(run, bare.having(weight=weight) + anchors, present, parts, workers)
        group, column = run.contraction.to_sites(nodes), task.columns(run, nodes, ids([]))
        # A residue that has left all its partners is not sure of its place.
        confidence = run.sites.confidence * (np.bincount(group)[group] > 1)
        group = np.where(
            confidence < run.settings.min_confidence * UNIT, np.arange(len(group)), group
        )
        sites = run.sites.having(column=column, group=group, confidence=confidence)
        drawn = replace(run, sites=sites, segments=Segments())
        yield with_followers(drawn, workers) if run.family.followers else drawn


def _perturbed(edges: Edges, column: Ids, sequence_of: Ids, seed: int) -> Ints:
    tuned, rng = tuning.replicating, np.random.default_rng(seed)
    shared, own = portable(np.exp(rng.normal(0, tuned.noise, (2, DRAWS))))
    stretch = (column + rng.integers(tuned.stretch, dtype=np.int32)) // tuned.stretch
    place, shift = stretch * 613 + sequence_of * 2909, column[edges.second] - column[edges.first]
    tempered = portable(UNIT * (np.arange(UNIT + 1) / UNIT) ** tuned.power)
    weight = tempered[edges.weight] * own[(place[edges.first] + shift) & DRAWS - 1]
    weight *= own[(place[edges.second] - shift) & DRAWS - 1]
    left = np.minimum(stretch[edges.first], stretch[edges.second])
    weight *= shared[(left * 613 + abs(shift)) & DRAWS - 1]
    return ids(weight.clip(1, 1000 * UNIT))
