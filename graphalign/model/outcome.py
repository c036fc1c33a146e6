"""The optimum of a classic run, in names and words. This module loads quickly."""

from collections.abc import Iterator
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Outcome:
    """What `exact`, `star` or `tree` achieved. Costs are distances."""

    goal: str  # what the method optimises
    cost: float
    lower_bound: float | None  # no alignment costs less
    measure: str = "sum-of-pairs"  # the cost function
    centre: str | None = None
    ancestors: dict[str, str] = field(default_factory=dict)  # the sequence at each inner node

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
