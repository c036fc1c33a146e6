"""What every method says about itself.

A method imports its stages only when it is asked for them, so that a question about a saved run
need not wait for Numba.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from graphalign.errors import UsageError

if TYPE_CHECKING:
    from graphalign.model.constraints import Constraints
    from graphalign.model.family import Family
    from graphalign.model.outcome import Outcome
    from graphalign.model.run import Run
    from graphalign.model.settings import Settings
    from graphalign.model.stage import Stage
    from graphalign.runtime.workers import Workers

# The claims that `verify` checks, in order. Each rests on those before it.
RESOLUTION_CHECKS = ("components", "cuts", "flows", "candidates", "breaks", "drops")
COMPLETION_CHECKS = ("joins", "refusals", "moves", "columns")


class Estimate(NamedTuple):
    memory: float  # bytes
    cells: float  # of the pairwise tables that are filled whole


class Method(ABC):
    name: str
    options: tuple[str, ...]  # those that it heeds, of those that not every method does
    called_for_by: tuple[str, ...] = ()  # the options that choose it, if no method is named
    checks: tuple[str, ...]
    confidence: str  # what the confidence of a residue means
    has_graph = True
    places_rows = False  # can it add to a given alignment?
    weighs_probabilities = False  # is an edge's weight the probability of its match?

    @abstractmethod
    def stages(self, run: Run) -> dict[str, Stage]:
        """Return its stages in order, under their names in `model.run.STAGES`."""

    @abstractmethod
    def estimate(self, run: Run) -> Estimate:
        """Say what a new run will cost."""

    def checks_of(self, run: Run) -> tuple[str, ...]:
        """Name the claims that `verify` must check of a run."""
        if run.constraints.given:
            return (*self.checks, "given")
        return self.checks if self.has_graph or run.optimum else ("fates",)

    def check_options(self, settings: Settings, tree: str | Path | None) -> None:  # noqa: B027
        """Refuse values that make no sense for this method."""

    def arranged(self, family: Family, constraints: Constraints, settings: Settings) -> Family:
        """Return the family with any followers that this method wants."""
        return family

    def prepared(self, run: Run, tree: str | Path | None) -> Run:
        """Return a new run as its first stage needs it."""
        return run

    def inheriting(self, child: Run, parent: Run) -> Run:
        """Return a run that realigns another, with what it keeps of that."""
        return child

    def replicates(self, run: Run, workers: Workers) -> Iterator[Run]:
        """Yield alternative alignments of a finished run, without end. They keep no record."""
        raise UsageError(
            f"the method {self.name} keeps no probabilities to draw replicates from; "
            "give its alignment to `graphalign assess`, and resume that run"
        )

    def suits(self, run: Run) -> bool:
        """Does a stored run have the parts that this method leaves, and no others?"""
        return run.tree is None and run.optimum is None

    def outcome(self, run: Run) -> Outcome | None:
        """Return what a method that optimises a cost has achieved."""
        return None
