"""A tree whose nodes are sequences, or ancestors whose sequences are unknown."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from graphalign.algorithms.arrays import NONE


@dataclass(frozen=True)
class Tree:
    """Children come before their parent, so the root is last. Each record is at one node."""

    parents: tuple[int, ...]  # NONE for the root
    rows: tuple[int, ...]  # the node's record, by its row in the input; NONE for an ancestor
    labels: tuple[str, ...]  # what the user calls an ancestor, if anything

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Tree":
        return cls(**{name: tuple(values) for name, values in data.items()})

    @property
    def has_ancestors(self) -> bool:
        return NONE in self.rows

    @property
    def branches(self) -> list[tuple[int, int]]:
        """Each parent and child, from the root down."""
        return [(parent, child) for child, parent in enumerate(self.parents[:-1])][::-1]

    @cached_property
    def children(self) -> list[list[int]]:
        children: list[list[int]] = [[] for _ in self.parents]
        for child, parent in enumerate(self.parents[:-1]):
            children[parent].append(child)
        return children

    def ancestor_names(self, names: list[str]) -> dict[int, str]:
        """Use the tree's own label, or else A+B for the last common ancestor of A and B."""
        uses, first_below, found = Counter(self.labels), list(self.rows), {}
        for node, (row, label) in enumerate(zip(self.rows, self.labels, strict=True)):
            if row == NONE:
                one, other = (first_below[child] for child in self.children[node][:2])
                first_below[node] = one
                is_unique = label and uses[label] == 1
                found[node] = label if is_unique else f"{names[one]}+{names[other]}"
        return found

    def is_sound(self, records: int) -> bool:
        nodes = len(self.parents)
        return (
            nodes == len(self.rows) == len(self.labels)
            and all(isinstance(number, int) for number in self.parents + self.rows)
            and all(isinstance(label, str) for label in self.labels)
            and sorted(row for row in self.rows if row != NONE) == list(range(records))
            and all(child < parent < nodes for parent, child in self.branches)
            and all(
                row != NONE or len(below) > 1
                for row, below in zip(self.rows, self.children, strict=True)
            )
        )
