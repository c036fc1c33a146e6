"""The context network in floating point, with its gradient by backpropagation."""

from collections.abc import Callable

import numpy as np

from graphalign.algorithms.arrays import Codes, Floats, Ids
from graphalign.evidence.sources.context import (
    ACTIVATION_UNIT,
    DILATIONS,
    FEATURES,
    FIRST_WIDTH,
    MOST_ACTIVATION,
    OUTSIDE,
    WEIGHT_UNIT,
    Network,
    counts_nearby,
    dilated_inputs,
    first_inputs,
    spaced,
    sums_nearby,
)
from graphalign.model.alphabet import PROTEIN

EMBEDDED, CHANNELS, FEATURE_COUNT, DROPOUT = 8, 48, 12, 0.1


def untrained(rng: np.random.Generator) -> Network:
    def layer(inputs: int, outputs: int, gain: float) -> Floats:
        return np.vstack([rng.normal(0, gain / inputs**0.5, (inputs, outputs)), np.zeros(outputs)])

    arrays = (
        rng.normal(0, 1, (OUTSIDE + 1, EMBEDDED)),
        layer(FIRST_WIDTH * EMBEDDED, CHANNELS, 0.7),
        [layer(3 * CHANNELS, CHANNELS, 0.3) for _ in DILATIONS],
        layer(CHANNELS, FEATURES.start + FEATURE_COUNT, 0.3) * [0, 0, *[1] * FEATURE_COUNT],
        np.zeros((len(PROTEIN.letters),) * 2),
    )
    return Network(*(np.asarray(array, np.float32) for array in arrays))


def described(
    network: Network, codes: Codes, lengths: Ids, rng: np.random.Generator | None = None
) -> tuple[Floats, Callable[[Floats], list[Floats]]]:
    """Return each site's outputs, and what turns their slopes into those of the layers.

    A dilated layer adds to its input here. With `rng`, some activations are dropped.
    """
    padded, places = spaced(codes, lengths)
    inputs, gates = [first_inputs(network.embedding[padded])], []

    def activated(sums: Floats) -> Floats:
        gates.append((sums > 0).astype(np.float32))
        if rng and len(gates) in (1, len(DILATIONS) + 1):
            gates[-1] *= (rng.random(sums.shape, np.float32) > DROPOUT) / np.float32(1 - DROPOUT)
        return sums * gates[-1]

    values = activated(inputs[0] @ network.first[:-1] + network.first[-1])
    for weights, dilation in zip(network.dilated, DILATIONS, strict=True):
        inputs.append(dilated_inputs(values, dilation))
        values = activated(inputs[-1] @ weights[:-1] + weights[-1] + values[dilation:-dilation])
    outputs, counts = (
        values[places] @ network.output[:-1] + network.output[-1],
        counts_nearby(lengths),
    )
    outputs[:, FEATURES] -= sums_nearby(outputs[:, FEATURES], lengths) / counts

    def slopes(by_output: Floats) -> list[Floats]:
        by_output[:, FEATURES] -= sums_nearby(by_output[:, FEATURES] / counts, lengths)
        slope, dilated = np.zeros_like(values), np.zeros_like(network.dilated)
        slope[places] = by_output @ network.output[:-1].T
        for layer, dilation in reversed(list(enumerate(DILATIONS))):
            slope *= gates[layer + 1]
            dilated[layer] = _of_layer(inputs[layer + 1], slope)
            taps = np.hsplit(slope @ network.dilated[layer, :-1].T, 3)
            slope = _overlaid([taps[0], taps[1] + slope, taps[2]], dilation)
        slope *= gates[0]
        embedded = _overlaid(np.hsplit(slope @ network.first[:-1].T, FIRST_WIDTH), 1)
        embedding = np.eye(OUTSIDE + 1, dtype=np.float32)[padded].T @ embedded
        return [
            embedding,
            _of_layer(inputs[0], slope),
            dilated,
            _of_layer(values[places], by_output),
        ]

    return outputs, slopes


def _of_layer(inputs: Floats, slope: Floats) -> Floats:
    return np.vstack([inputs.T @ slope, slope.sum(axis=0)])


def _overlaid(taps: list[Floats], step: int) -> Floats:
    count, size = taps[0].shape
    total = np.zeros((count + step * (len(taps) - 1), size), np.float32)
    for number, tap in enumerate(taps):
        total[number * step : number * step + count] += tap
    return total


def in_whole_numbers(network: Network) -> dict[str, np.ndarray]:
    """Return the arrays that the package applies."""
    dilated, channels = network.dilated.copy(), network.first.shape[1]
    dilated[:, channels : 2 * channels] += np.eye(channels)
    layers = [WEIGHT_UNIT * layer for layer in (network.first, dilated, network.output)]
    for layer in layers:
        assert np.abs(layer[..., :-1, :]).sum(axis=-2).max() * MOST_ACTIVATION < 2**23.9
        layer[..., -1, :] *= ACTIVATION_UNIT
    scaled = ACTIVATION_UNIT * network.embedding, *layers, WEIGHT_UNIT * network.substitution
    return dict(zip(Network._fields, (np.rint(x).astype(np.int32) for x in scaled), strict=True))
