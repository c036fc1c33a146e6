"""The textbook methods. Each is one stage, which optimises a cost and needs no graph."""

from __future__ import annotations

import logging
from abc import abstractmethod
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from graphalign.errors import UsageError
from graphalign.methods.base import Estimate, Method
from graphalign.model.settings import SCORES, Settings

if TYPE_CHECKING:
    from graphalign.model.optimum import Optimum
    from graphalign.model.outcome import Outcome
    from graphalign.model.run import Run
    from graphalign.model.stage import Context, Stage

log = logging.getLogger(__name__)

BYTES_PER_CELL = 24  # `exact` keeps each pair's table, and watches the growth of its search itself


class Classic(Method):
    options: tuple[str, ...] = ("gap_open", "gap_extend", *SCORES)
    checks: tuple[str, ...] = ("columns", "cost")
    confidence = "the share of the other sequences, copies aside, that have a residue in its column"
    has_graph = False

    @abstractmethod
    def _optimised(self, run: Run, context: Context) -> Run:
        """Return the run with its columns and its optimum."""

    @abstractmethod
    def _outcome(self, run: Run, optimum: Optimum) -> Outcome:
        """Say what the optimum is an optimum of."""

    def stages(self, run: Run) -> dict[str, Stage]:
        return {"complete": self._align}

    def estimate(self, run: Run) -> Estimate:
        from graphalign.classic.star import cost_of_centres

        centres = 1 if run.tree and not run.tree.has_ancestors else run.settings.centres
        return Estimate(*cost_of_centres(run.family.distinct, centres))

    def prepared(self, run: Run, tree: str | Path | None) -> Run:
        """No sequence is a copy unless that costs nothing."""
        from graphalign.classic.distances import with_true_copies
        from graphalign.classic.scoring import Scoring

        family = with_true_copies(run.family, Scoring.under(run.settings, run.family.alphabet))
        return run.new(family, run.settings, run.constraints)

    def suits(self, run: Run) -> bool:
        return (run.optimum is not None) == run.is_complete and (
            (run.tree is not None) == ("tree" in self.options)
        )

    def outcome(self, run: Run) -> Outcome | None:
        return self._outcome(run, run.optimum) if run.optimum else None

    def _align(self, run: Run, context: Context) -> Run:
        run = self._optimised(run, context)
        assert run.optimum
        for line in self._outcome(run, run.optimum).lines():
            log.info("%s", line)
        return run


class Exact(Classic):
    name = "exact"

    def estimate(self, run: Run) -> Estimate:
        memory, cells = super().estimate(run)
        return Estimate(memory + BYTES_PER_CELL * cells, cells)

    def prepared(self, run: Run, tree: str | Path | None) -> Run:
        from graphalign.classic.exact import require_few_sequences

        run = super().prepared(run, tree)
        require_few_sequences(run.family.distinct)
        return run

    def _optimised(self, run: Run, context: Context) -> Run:
        from graphalign.classic.stages import align_exactly

        return align_exactly(run, context)

    def _outcome(self, run: Run, optimum: Optimum) -> Outcome:
        from graphalign.model.outcome import Outcome

        return Outcome("finds the least sum-of-pairs cost", optimum.cost, optimum.lower_bound)


class Star(Classic):
    name = "star"
    called_for_by = ("centres", "seed")
    options = (*called_for_by, *Classic.options)
    checks = (*Classic.checks, "links", "bound")

    def _optimised(self, run: Run, context: Context) -> Run:
        from graphalign.classic.stages import align_to_centre

        return align_to_centre(run, context)

    def _outcome(self, run: Run, optimum: Optimum) -> Outcome:
        from graphalign.model.outcome import Outcome

        return Outcome.of_star(run.family, optimum)


class TreeAlignment(Classic):
    name = "tree"
    called_for_by = ("tree",)
    options = (*called_for_by, *Classic.options)
    checks = (*Classic.checks, "links")

    def check_options(self, settings: Settings, tree: str | Path | None) -> None:
        if tree is None:
            raise UsageError("the method tree needs a tree in Newick format; add --tree FILE")

    def prepared(self, run: Run, tree: str | Path | None) -> Run:
        """Equal sequences at distant nodes may each need another row to suit their neighbours."""
        from graphalign.formats.trees import read_tree

        assert tree is not None
        family = run.family.of(
            run.family.input_records, run.family.molecule, range(len(run.family))
        )
        run = run.new(family, run.settings, run.constraints)
        return replace(run, tree=read_tree(tree, family.input_records))

    def _optimised(self, run: Run, context: Context) -> Run:
        from graphalign.classic.stages import align_along_tree

        return align_along_tree(run, context)

    def _outcome(self, run: Run, optimum: Optimum) -> Outcome:
        from graphalign.model.outcome import Outcome

        assert run.tree
        return Outcome.of_tree(run.family, run.tree, optimum)
