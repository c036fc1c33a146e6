"""Letters in context: a small convolutional network describes each residue by those around it.

There is one for proteins, and one for short RNAs, which also reads how they fold.
`scripts/fitting/context.py` trains both.

Weights and activations are whole numbers, small enough for float32 to hold any sum of their
products. So the sums are exact, in whatever order the BLAS at hand takes them.
"""

from functools import cache, cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from graphalign.algorithms.arrays import (
    UNIT,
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
from graphalign.evidence.pairhmm.parameters import kind_of
from graphalign.evidence.pairhmm.source import Source
from graphalign.evidence.pairhmm.survey import Probes, Traits
from graphalign.evidence.sources.features import BIAS, GAP, centred
from graphalign.evidence.sources.folding import LONGEST_WHOLE, folded
from graphalign.model.alphabet import PROTEIN
from graphalign.model.family import Family
from graphalign.model.records import Record
from graphalign.model.shapes import BasePairs
from graphalign.runtime.workers import Workers

WEIGHT_UNIT, ACTIVATION_UNIT, MOST_ACTIVATION = 256, 64, 1023
LEVELS = 4  # of the probability that a base pairs with a later one, and with an earlier one
SITES_AT_ONCE = 2048
TYPICAL_KINSHIP, IMAGINED_SITES, MOST_PROBED = 0.15, 125, 8_000
IN_LOOPS = np.array([letter in "GPDNS" for letter in PROTEIN.standard]) - 0.25


class Network(NamedTuple):
    """The last row of a layer is its constant. A dilated layer reads three sites."""

    embedding: Floats  # by symbol. The last stands outside a sequence.
    first: Floats
    dilated: Floats  # by layer
    dilations: Floats
    output: Floats
    substitution: Floats  # added to the log-odds of two codes

    @property
    def reach(self) -> int:
        return int(len(self.first) // self.embedding.shape[1] // 2 + self.dilations.sum())

    def described(self, symbols: Codes, lengths: Ids) -> Floats:
        reach = self.reach
        padded, places = spaced(symbols, lengths, reach, len(self.embedding) - 1)
        parts = chunks(len(padded) - 2 * reach, 2 * SITES_AT_ONCE)
        outputs = [self._outputs(padded[part.start : part.stop + 2 * reach]) for part in parts]
        return centred(np.concatenate(outputs)[places], lengths)

    def _outputs(self, symbols: Codes) -> Floats:
        """Describe all but those within reach of an end."""
        windows = sliding_window_view(self.embedding[symbols].ravel(), len(self.first) - 1)
        values = _layer(windows[:: self.embedding.shape[1]].copy(), self.first)
        for weights, step in zip(self.dilated, map(int, self.dilations), strict=True):
            taps = values[: -2 * step], values[step:-step], values[2 * step :]
            values = _layer(np.hstack(taps), weights)
        sums = values @ self.output[:-1] + self.output[-1]
        return np.asarray(sums / (WEIGHT_UNIT * ACTIVATION_UNIT))


def network_file(kind: str) -> Path:
    return Path(__file__).with_name(f"context-{kind}.npz")


@cache
def fitted_network(kind: str) -> Network:
    with np.load(network_file(kind)) as arrays:
        return Network(*(arrays[name].astype(np.float32) for name in Network._fields))


class Context(Source):
    name = "context"
    voices = ("context",) * 12

    def knows_of(self, record: Record) -> bool:
        return self._has_network or record.base_pairs is not None

    @property
    def describes_followers(self) -> bool:
        """Folding an RNA takes ten times as long as placing it."""
        return self.family.alphabet is PROTEIN

    @cached_property
    def _has_network(self) -> bool:
        family = self.family
        is_short_rna = family.molecule == "rna" and family.lengths.max() <= LONGEST_WHOLE
        return bool(family.alphabet is PROTEIN or is_short_rna)

    def adapted(self, model: Model, workers: Workers) -> Model:
        family, network = self.family, fitted_network(kind_of(self.family))
        symbols = symbols_of(family, workers)

        def describe(batch: slice) -> Floats:
            own = symbols[family.starts[batch.start] : family.starts[batch.stop]]
            return network.described(own, family.lengths[batch])

        tasks = batches(family.lengths, SITES_AT_ONCE)
        self._outputs = outputs = np.concatenate(workers.map(describe, tasks, "context"))
        return model._replace(
            odds=portable(model.odds * np.exp(network.substitution / WEIGHT_UNIT, dtype=float)),
            gap_factors=portable(model.gap_factors * np.exp(outputs[:, GAP] + gap_rule(family))),
        ).with_features(outputs[:, BIAS:])

    def corrected(self, traits: Traits, probes: Probes) -> Traits:
        """`kinship` is how much more alike the contexts of a match are than their letters.

        Descent alone would make them equally alike. A fold that both must keep does more.
        """
        some = slice(None, None, len(probes.first) // MOST_PROBED + 1)
        sites = np.array([probes.first[some], probes.second[some]])
        codes, around = self.family.codes[sites], self._outputs[sites, BIAS + 1 :].astype(float)
        for code in different(codes.ravel()):
            around[codes == code] -= around[codes == code].mean(axis=0)
        alike = 2 * np.sum(around[0] * around[1]) / (np.sum(around**2) + 1e-9)
        excess = alike - TYPICAL_KINSHIP - ~probes.differs[some]
        return traits | {"kinship": excess.sum() / (len(excess) + IMAGINED_SITES)}


def symbols_of(family: Family, workers: Workers) -> Codes:
    """Ambiguous letters are all one. A base's symbol also tells to which side it pairs."""
    unknown = len(family.alphabet.standard)
    symbols = np.minimum(family.codes, unknown)
    if family.alphabet is PROTEIN:
        return symbols
    *sides, probability = BasePairs.of(folded(family, workers))
    later, earlier = (
        np.rint(np.bincount(side, probability, len(symbols)) * (LEVELS - 1) / UNIT).clip(
            0, LEVELS - 1
        )
        for side in sides
    )
    return np.asarray(symbols + (unknown + 1) * (later * LEVELS + earlier), np.uint8)


def gap_rule(family: Family) -> Doubles:
    """A network corrects this rule: a protein's gaps lie in loops and at ends, not in its core."""
    if family.alphabet is not PROTEIN:
        return np.zeros(family.site_count)
    lengths, unknown = family.lengths, len(PROTEIN.standard)
    codes, places = spaced(np.minimum(family.codes, unknown), lengths, 4, unknown)
    by_code = np.append(0.677 * IN_LOOPS - 0.386 * HYDROPATHY, 0)
    nearby = np.convolve(by_code[codes], np.array([1, 2, 3, 4, 5, 4, 3, 2, 1]) / 25, "valid")
    position = spans(0 * lengths, lengths)
    to_end = np.minimum(position, lengths.repeat(lengths) - 1 - position)
    return np.asarray(nearby[places] + 0.737 * np.exp(-to_end / 8))


def spaced(symbols: Codes, lengths: Ids, reach: int, outside: int) -> tuple[Codes, Ids]:
    """Put sequences out of each other's reach. Also return where each site's outputs will be."""
    starts = starts_of(lengths + reach)
    places, padded = spans(starts[:-1], lengths), np.full(starts[-1] + reach, outside, np.uint8)
    padded[places + reach] = symbols
    return padded, places


def _layer(inputs: Floats, weights: Floats) -> Floats:
    sums: Floats = inputs @ (weights[:-1] / np.float32(WEIGHT_UNIT))
    sums += weights[-1] / WEIGHT_UNIT
    return np.clip(np.rint(sums, out=sums), 0, MOST_ACTIVATION, out=sums)
