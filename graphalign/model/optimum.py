"""What a classic method records in place of evidence and decisions."""

import math
from dataclasses import dataclass
from typing import Any

from graphalign.algorithms.arrays import NONE
from graphalign.model.family import Family
from graphalign.model.trees import Tree


@dataclass(frozen=True)
class Optimum:
    """The scores are those in force, defaults included, so the cost can always be checked."""

    scores: tuple[tuple[float, ...], ...]  # for each pair of codes
    gap_open: float
    gap_extend: float
    cost: float  # summed over the tree's branches if there is a tree, else over all pairs
    lower_bound: float | None  # no alignment costs less
    links: tuple[tuple[int, int], ...] = ()  # the pairs of sequences that were aligned optimally
    chosen: tuple[int, ...] = ()  # the sequence at each node of the tree

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Optimum":
        data = data | {name: tuple(map(tuple, data[name])) for name in ("scores", "links")}
        data["chosen"] = tuple(data["chosen"])
        return cls(**data)

    def is_sound(self, family: Family, tree: Tree | None) -> bool:
        letters = len(family.alphabet.letters)
        amounts = self.gap_open, self.gap_extend, self.cost, self.lower_bound or 0
        sequences = [*self.chosen, *(end for link in self.links for end in link)]
        return (
            [len(row) for row in self.scores] == [letters] * letters
            and all(math.isfinite(value) for row in (amounts, *self.scores) for value in row)
            and all(len(link) == 2 for link in self.links)
            and all(isinstance(s, int) and NONE < s < len(family.backbone) for s in sequences)
            and len(self.chosen) == (len(tree.rows) if tree else 0)
        )
