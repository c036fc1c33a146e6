"""Letters in context: a small convolutional network describes each residue of a protein.

From the 20 residues on either side it gives a site some features, a bias and a gap-open factor.
The log-odds of a match gain both biases and the dot product of the two sites' features. This makes
the pair HMM a conditional random field, and `scripts/fitting/context.py` trains it as one.

Weights and activations are whole numbers, small enough for float32 to hold any sum of their
products. So the sums are exact, in whatever order the BLAS at hand takes them.
"""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from graphalign.algorithms.arrays import (
    Codes,
    Doubles,
    Floats,
    Ids,
    batches,
    chunks,
    different,
    spans,
    starts_of,
)
from graphalign.evidence.pairhmm.hmm import Model, portable
from graphalign.evidence.pairhmm.ladder import HYDROPATHY
from graphalign.evidence.pairhmm.source import Source
from graphalign.evidence.pairhmm.survey import Probes, Traits
from graphalign.model.alphabet import PROTEIN
from graphalign.model.family import Family
from graphalign.model.records import Record
from graphalign.runtime.workers import Workers

FITTED = Path(__file__).with_name("context.npz")
UNKNOWN, OUTSIDE = len(PROTEIN.standard), len(PROTEIN.standard) + 1  # codes, after the letters'
FIRST_WIDTH, DILATIONS = 11, (1, 2, 4, 8)
REACH = FIRST_WIDTH // 2 + sum(DILATIONS)
# Features are centred among their neighbours, so that a likeness of composition gains nothing.
CENTRED_WITHIN = 40
WEIGHT_UNIT, ACTIVATION_UNIT, MOST_ACTIVATION = 256, 64, 1023
GAP, BIAS, FEATURES = 0, 1, slice(2, None)  # the outputs
SITES_AT_ONCE = 2048
TYPICAL_KINSHIP, IMAGINED_SITES, MOST_PROBED = 0.15, 125, 20_000
IN_LOOPS = np.array([letter in "GPDNS" for letter in PROTEIN.standard]) - 0.25


class Network(NamedTuple):
    """The last row of a layer is its constant. A dilated layer reads three sites."""

    embedding: Floats  # by code
    first: Floats
    dilated: Floats  # by layer
    output: Floats
    substitution: Floats  # added to the log-odds of two codes

    def outputs(self, codes: Codes) -> Floats:
        """Describe all but the first and last REACH codes."""
        values = _layer(first_inputs(self.embedding[codes]), self.first)
        for weights, dilation in zip(self.dilated, DILATIONS, strict=True):
            values = _layer(dilated_inputs(values, dilation), weights)
        sums = values @ self.output[:-1] + self.output[-1]
        return np.asarray(sums / (WEIGHT_UNIT * ACTIVATION_UNIT))


@cache
def fitted_network() -> Network:
    with np.load(FITTED) as arrays:
        return Network(*(arrays[name].astype(np.float32) for name in Network._fields))


class Context(Source):
    name = "context"
    voices = ("context",) * 12

    def knows_of(self, record: Record) -> bool:
        return self.family.alphabet is PROTEIN

    def adapted(self, model: Model, workers: Workers) -> Model:
        model = in_context(model, self.family, workers)
        self._features = model.context[:, -len(self.voices) :]
        return model

    def corrected(self, traits: Traits, probes: Probes) -> Traits:
        """`kinship` is how much more alike the contexts of a match are than their letters.

        Descent alone would make them equally alike. A fold that both must keep does more.
        """
        some = slice(None, None, len(probes.first) // MOST_PROBED + 1)
        sites = np.array([probes.first[some], probes.second[some]])
        codes, around = self.family.codes[sites], self._features[sites].astype(float)
        for code in different(codes.ravel()):
            around[codes == code] -= around[codes == code].mean(axis=0)
        alike = 2 * np.sum(around[0] * around[1]) / (np.sum(around**2) + 1e-9)
        excess = alike - TYPICAL_KINSHIP - ~probes.differs[some]
        return traits | {"kinship": excess.sum() / (len(excess) + IMAGINED_SITES)}


def in_context(model: Model, family: Family, workers: Workers) -> Model:
    network = fitted_network()

    def describe(batch: slice) -> Floats:
        lengths = family.lengths[batch]
        codes, places = spaced(
            family.codes[slice(*family.starts[[batch.start, batch.stop]])], lengths
        )
        parts = chunks(len(codes) - 2 * REACH, 2 * SITES_AT_ONCE)
        outputs = [network.outputs(codes[part.start : part.stop + 2 * REACH]) for part in parts]
        own = np.concatenate(outputs)[places]
        own[:, FEATURES] -= sums_nearby(own[:, FEATURES], lengths) / counts_nearby(lengths)
        return own

    tasks = batches(family.lengths, SITES_AT_ONCE)
    outputs = np.concatenate(workers.map(describe, tasks, "context"))
    odds = model.odds * np.exp(network.substitution / WEIGHT_UNIT, dtype=float)
    return model._replace(
        odds=portable(odds),
        gap_factors=portable(model.gap_factors * np.exp(outputs[:, GAP] + gap_rule(family))),
    ).with_features(outputs[:, BIAS:])


def gap_rule(family: Family) -> Doubles:
    """The network corrects this rule: gaps are rare in the core, common in loops and at ends."""
    (codes, places), lengths = spaced(family.codes, family.lengths), family.lengths
    by_code = np.append(0.677 * IN_LOOPS - 0.386 * HYDROPATHY, [0, 0])
    nearby = np.convolve(by_code[codes], np.array([1, 2, 3, 4, 5, 4, 3, 2, 1]) / 25, "same")
    position = spans(0 * lengths, lengths)
    to_end = np.minimum(position, lengths.repeat(lengths) - 1 - position)
    return np.asarray(nearby[places + REACH] + 0.737 * np.exp(-to_end / 8))


def spaced(codes: Codes, lengths: Ids) -> tuple[Codes, Ids]:
    """Put sequences out of each other's reach. Also return where each site's outputs will be."""
    starts = starts_of(lengths + REACH)
    places, padded = spans(starts[:-1], lengths), np.full(starts[-1] + REACH, OUTSIDE, np.uint8)
    padded[places + REACH] = np.minimum(codes, UNKNOWN)
    return padded, places


def first_inputs(embedded: Floats) -> Floats:
    size = embedded.shape[1]
    return sliding_window_view(embedded.ravel(), FIRST_WIDTH * size)[::size].copy()


def dilated_inputs(values: Floats, dilation: int) -> Floats:
    return np.hstack([values[: -2 * dilation], values[dilation:-dilation], values[2 * dilation :]])


def sums_nearby(values: Floats, lengths: Ids) -> Floats:
    start, stop = _neighbours(lengths)
    total = np.zeros((len(values) + 1, values.shape[1]))
    np.cumsum(values, axis=0, dtype=float, out=total[1:])
    return np.asarray(total[stop] - total[start], np.float32)


def counts_nearby(lengths: Ids) -> Floats:
    start, stop = _neighbours(lengths)
    return np.asarray(stop - start, np.float32)[:, None]


def _neighbours(lengths: Ids) -> tuple[Ids, Ids]:
    starts, site = starts_of(lengths), np.arange(lengths.sum())
    start = np.maximum(site - CENTRED_WITHIN, starts[:-1].repeat(lengths))
    return start, np.minimum(site + CENTRED_WITHIN + 1, starts[1:].repeat(lengths))


def _layer(inputs: Floats, weights: Floats) -> Floats:
    sums: Floats = inputs @ (weights[:-1] / np.float32(WEIGHT_UNIT))
    sums += weights[-1] / WEIGHT_UNIT
    return np.clip(np.rint(sums, out=sums), 0, MOST_ACTIVATION, out=sums)
