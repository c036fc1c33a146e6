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

from graphalign import tuning
from graphalign.algorithms.arrays import (
    Codes,
    Doubles,
    Floats,
    Ids,
    batches,
    chunks,
    spans,
    starts_of,
)
from graphalign.evidence.pairhmm.hmm import Model, Steps, portable
from graphalign.evidence.pairhmm.likeness import Likeness
from graphalign.evidence.pairhmm.source import Source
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
STEP_FACTORS = {"short_gap": 1.2, "long_gap": 1.5, "ragged_end": 0.2, "jump": 0.3}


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

    def knows_of(self, record: Record) -> bool:
        return self.family.alphabet is PROTEIN

    def adapted(self, model: Model, likeness: Likeness, workers: Workers) -> Model:
        # A peptide has too little context, and most of a motif's is unrelated to it.
        if likeness.has_motifs or self.family.median_length < tuning.pair_model.longest_peptide:
            return model
        return in_context(model, self.family, workers)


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
    steps = np.array(model.steps) * [STEP_FACTORS.get(name, 1) for name in Steps._fields]
    return model._replace(
        odds=portable(_sharpened(odds, family)),
        steps=Steps(*portable(steps).tolist()),
        gap_factors=portable(model.gap_factors * np.exp(outputs[:, GAP], dtype=float)),
    ).with_features(outputs[:, BIAS:])


def _sharpened(odds: Floats, family: Family) -> Doubles:
    """A power alone would also raise the mean odds of two random letters."""
    composition, sharp = (
        PROTEIN.composition(family.codes),
        odds**tuning.pair_model.context_sharpness,
    )
    chance = np.outer(composition, composition)
    before, after = (np.sum(each[:UNKNOWN, :UNKNOWN] * chance) for each in (odds, sharp))
    return np.asarray(sharp * tuning.pair_model.context_odds * before / after)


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
