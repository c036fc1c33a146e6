"""The optimum of a classic run, in names and words."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from graphalign.model.arrays import NONE
from graphalign.model.family import Family
from graphalign.model.names import unique_names
from graphalign.model.optimum import Optimum
from graphalign.model.trees import Tree


@dataclass(frozen=True)
class Outcome:
    """What `exact`, `star` or `tree` achieved. Costs are distances."""

    goal: str  # what the method optimises
    cost: float
    lower_bound: float | None  # no alignment costs less
    measure: str = "sum-of-pairs"  # the cost function
    centre: str | None = None
    ancestors: dict[str, str] = field(default_factory=dict)  # the sequence at each inner node

    @classmethod
    def of_star(cls, family: Family, optimum: Optimum) -> "Outcome":
        centre = unique_names(family.input_records)[
            family.rows[optimum.links[0][0] if optimum.links else 0]
        ]
        goal = f"aligns each sequence optimally with the centre, {centre}"
        return cls(goal, optimum.cost, optimum.lower_bound, centre=centre)

    @classmethod
    def of_tree(cls, family: Family, tree: Tree, optimum: Optimum) -> "Outcome":
        costs, names = (optimum.cost, optimum.lower_bound), unique_names(family.input_records)
        if not tree.has_ancestors:
            return cls("aligns neighbours in the tree optimally", *costs, "fixed-tree")
        nodes = _ancestor_names(tree, names).items()
        ancestors = {name: names[family.rows[optimum.chosen[node]]] for node, name in nodes}
        return cls("finds the lifted alignment of least cost", *costs, "tree", ancestors=ancestors)

    def lines(self) -> Iterator[str]:
        if self.centre:
            yield f"the centre is {self.centre}"
        if self.ancestors:
            yield f"the inner nodes are {', '.join(map(' = '.join, self.ancestors.items()))}"
        yield str(self)

    @property
    def ratio(self) -> float | None:
        """The cost is at most this many times the least that is possible."""
        if self.cost == self.lower_bound:
            return 1.0
        return self.cost / self.lower_bound if self.lower_bound and self.lower_bound > 0 else None

    def __str__(self) -> str:
        told = f"the {self.measure} cost is {self.cost:.12g}"
        if self.lower_bound is None:
            return f"{told}, and no lower bound is known"
        if self.cost == self.lower_bound:
            return f"{told}, which is optimal"
        told += f" and the lower bound is {self.lower_bound:.12g}"
        if self.ratio is None:
            return f"{told}, so it is at most {self.cost - self.lower_bound:.12g} above the optimum"
        # Rounded up, so that the claim stays true.
        percent = -(-round(1000 * (self.ratio - 1), 6) // 1) / 10
        return f"{told}, so it is at most {percent:g}% above the optimum"


def _ancestor_names(tree: Tree, names: list[str]) -> dict[int, str]:
    """Use the tree's own label, or else A+B for the last common ancestor of A and B."""
    uses, first_below, found = Counter(tree.labels), list(tree.rows), {}
    for node, (row, label) in enumerate(zip(tree.rows, tree.labels, strict=True)):
        if row == NONE:
            one, other = (first_below[child] for child in tree.children[node][:2])
            first_below[node] = one
            found[node] = label if label and uses[label] == 1 else f"{names[one]}+{names[other]}"
    return found
