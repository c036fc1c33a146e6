"""The fitted numbers of the pair model, which `scripts/fitting/pair_model.py` writes.

Each value of the model is a sum of terms. A term is named by its value and then by its factors, so
"short_gap gaps" adds its number times the family's `gaps` to `short_gap`. A factor is a trait of
the family, a measure of the pair's divergence, or another value. Weights are given as logarithms
and shares as logits, so that any numbers are valid.
"""

import json
from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from math import prod
from pathlib import Path
from typing import Any

import numpy as np

from graphalign.algorithms.arrays import Doubles
from graphalign.model.alphabet import PROTEIN
from graphalign.model.family import Family

Parameters = Mapping[str, float]
FITTED, EXCHANGES = (
    Path(__file__).with_name(name) for name in ("parameters.json", "exchanges.txt")
)
SHARES = {"trust", "structure", "context", "heard", "short_extend", "long_extend"}


def kind_of(family: Family) -> str:
    return "protein" if family.alphabet is PROTEIN else "nucleotide"


@cache
def fitted(kind: str) -> Parameters:
    return dict(json.loads(FITTED.read_text())[kind])


@cache
def amino_acid_exchanges() -> Doubles:
    return np.loadtxt(EXCHANGES)


class Values(dict[str, Any]):
    """Works a value out when it is first asked for. One that has no terms is 0."""

    def __init__(self, parameters: Parameters, factors: Mapping[str, Any]) -> None:
        super().__init__(factors)
        self._terms = defaultdict(list)
        for term, number in parameters.items():
            name, *others = term.split()
            self._terms[name].append((number, others))

    def __missing__(self, name: str) -> Any:
        total = sum(
            number * prod(self[f] for f in factors) for number, factors in self._terms[name]
        )
        self[name] = 1 / (1 + np.exp(-total)) if name in SHARES else total
        return self[name]
