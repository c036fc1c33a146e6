"""Gives each record the few features that a fitted map takes from the model's states."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from graphalign.algorithms.arrays import Floats
from graphalign.evidence.language.transformer import Transformer
from graphalign.evidence.language.weights import Weights
from graphalign.model.family import Family
from graphalign.model.shapes import Embedding
from graphalign.runtime.workers import Workers


def map_of(name: str) -> Path:
    """`scripts/fitting/language_map.py` writes it."""
    return Path(__file__).with_name(f"{name}.npy")


def described(sequences: Sequence[str], weights: Weights, workers: Workers) -> list[Floats]:
    return _loaded(weights).described(sequences, workers)


def embedded(
    family: Family, sequences: Sequence[int], weights: Weights, workers: Workers
) -> Family:
    """Sequences with the same letters, as genes that differ only silently, are read once."""
    letters = {sequence: family.records[sequence].letters.upper() for sequence in sequences}
    distinct = list(dict.fromkeys(letters.values()))
    packed = (Embedding(outputs).packed() for outputs in described(distinct, weights, workers))
    embedding, records = dict(zip(distinct, packed, strict=True)), list(family.records)
    for sequence, own in letters.items():
        records[sequence] = replace(records[sequence], embedding=embedding[own])
    return replace(family, records=tuple(records))


@lru_cache(maxsize=1)
def _loaded(weights: Weights) -> Transformer:
    return weights.transformer(np.load(map_of(weights.name)).astype(np.float32))
