"""The textbook methods. Each is one stage, which optimises a cost and needs no graph."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from graphalign.errors import UsageError
from graphalign.methods.base import Estimate, Method
from graphalign.model.outcome import Outcome
from graphalign.model.settings import SCORES, Settings

if TYPE_CHECKING:
    from graphalign.model.run import Run
    from graphalign.model.stage import Stage

BYTES_PER_CELL = 24  # `exact` keeps each pair's table, and watches the growth of its search itself


class Classic(Method):
    options: tuple[str, ...] = ("gap_open", "gap_extend", *SCORES)
    checks: tuple[str, ...] = ("columns", "cost")
    confidence = "the share of the other sequences, copies aside, that have a residue in its column"
    has_graph = False

    def estimate(self, run: Run) -> Estimate:
        from graphalign.classic.star import cost_of_centres

        centres = 1 if run.tree and not run.tree.has_ancestors else run.settings.centres
        return Estimate(*cost_of_centres(run.family.backbone, centres))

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


class Exact(Classic):
    name = "exact"

    def estimate(self, run: Run) -> Estimate:
        memory, cells = super().estimate(run)
        return Estimate(memory + BYTES_PER_CELL * cells, cells)

    def prepared(self, run: Run, tree: str | Path | None) -> Run:
        from graphalign.classic.exact import require_few_sequences

        run = super().prepared(run, tree)
        require_few_sequences(run.family.backbone)
        return run

    def stages(self, run: Run) -> dict[str, Stage]:
        from graphalign.classic.stages import align_exactly

        return {"complete": align_exactly}

    def outcome(self, run: Run) -> Outcome | None:
        if not (optimum := run.optimum):
            return None
        return Outcome("finds the least sum-of-pairs cost", optimum.cost, optimum.lower_bound)


class Star(Classic):
    name = "star"
    called_for_by = ("centres", "seed")
    options = (*called_for_by, *Classic.options)
    checks = (*Classic.checks, "links", "bound")

    def stages(self, run: Run) -> dict[str, Stage]:
        from graphalign.classic.stages import align_to_centre

        return {"complete": align_to_centre}

    def outcome(self, run: Run) -> Outcome | None:
        if not (optimum := run.optimum):
            return None
        centre = run.family.names[optimum.links[0][0] if optimum.links else 0]
        goal = f"aligns each sequence optimally with the centre, {centre}"
        return Outcome(goal, optimum.cost, optimum.lower_bound, centre=centre)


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
        records, every_row = run.family.input_records, range(len(run.family))
        family = run.family.of(records, run.family.molecule, singled_out=every_row)
        run = run.new(family, run.settings, run.constraints)
        return replace(run, tree=read_tree(tree, family.input_records))

    def stages(self, run: Run) -> dict[str, Stage]:
        from graphalign.classic.stages import align_along_tree

        return {"complete": align_along_tree}

    def outcome(self, run: Run) -> Outcome | None:
        tree, optimum, family = run.tree, run.optimum, run.family
        if not (tree and optimum):
            return None
        costs = optimum.cost, optimum.lower_bound
        if not tree.has_ancestors:
            return Outcome("aligns neighbours in the tree optimally", *costs, "fixed-tree")
        nodes = tree.ancestor_names(family.input_names.unique).items()
        lifted = {name: family.names[optimum.chosen[node]] for node, name in nodes}
        return Outcome("finds the lifted alignment of least cost", *costs, "tree", ancestors=lifted)
