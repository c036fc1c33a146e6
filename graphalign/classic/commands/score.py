"""From what the user asks of an alignment to its costs."""

import logging
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from graphalign.algorithms.arrays import Codes
from graphalign.classic import costs
from graphalign.classic.commands.request import ScoringRequest, Subject
from graphalign.classic.costs import Value
from graphalign.classic.distances import Ruler
from graphalign.classic.fragment_score import dialign_score
from graphalign.classic.star import is_small, sum_over_pairs
from graphalign.errors import InputError
from graphalign.evidence.fragments.weights import weighting
from graphalign.formats.sequences import Source
from graphalign.formats.trees import read_tree
from graphalign.model.settings import FRAGMENT_WEIGHING, Settings
from graphalign.runtime.workers import Workers

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Scores:
    """Each cost function has a `distance` and a `similarity`. Two of them need a tree."""

    sum_of_pairs: Value
    star: Value
    consensus: Value
    fixed_tree: Value | None  # if every node of the tree is a sequence
    tree: Value | None
    dialign: float | None  # None if no pair of letters scores above zero
    centre: str  # of the star
    lower_bound: float | None  # on the sum-of-pairs distance of any alignment, unless it is large
    metric: bool

    def as_json(self) -> dict[str, Any]:
        fields = vars(self).items()
        return {name: v._asdict() if isinstance(v, Value) else v for name, v in fields}


@dataclass(frozen=True, kw_only=True)
class ScoreRequest(ScoringRequest):
    tree: str | Path | None = None
    centre: str | None = None
    weights: str = Settings.weights
    fragment_penalty: float | None = Settings.fragment_penalty
    max_fragment_length: int = Settings.max_fragment_length

    def score(self, source: Source, workers: Workers) -> Scores:
        # The weights of DIALIGN 1 count matches, whatever the scores.
        scores = Settings() if self.weights == "dialign1" else self.settings
        weighing = replace(scores, **{name: getattr(self, name) for name in FRAGMENT_WEIGHING})
        label, names, grid, ruler = Subject.read(source, self, workers)
        if grid is None:
            raise InputError(f"{label} has rows of different lengths; give an aligned file")
        stars = costs.star_costs(grid, ruler.scoring)
        nearest = min(ruler.family.rows, key=lambda row: stars[row].distance)
        centre = nearest if self.centre is None else names.row(self.centre)
        fixed_tree, tree = self._tree_costs(grid, ruler)
        ruler.warn_unless_metric("the guarantees of star, tree and consensus do not hold")
        bound = sum_over_pairs(ruler.among_all(), ruler.weights) if is_small(ruler) else None
        return Scores(
            sum_of_pairs=costs.sum_of_pairs(grid, ruler.scoring),
            star=stars[centre],
            consensus=costs.consensus_cost(grid, ruler.scoring, ruler.family.alphabet),
            fixed_tree=fixed_tree,
            tree=tree,
            dialign=_dialign_score(grid, ruler, weighing),
            centre=names.unique[centre],
            lower_bound=bound,
            metric=not ruler.flaw,
        )

    def _tree_costs(self, grid: Codes, ruler: Ruler) -> tuple[Value | None, Value | None]:
        if self.tree is None:
            return None, None
        tree, fixed = read_tree(self.tree, ruler.family.input_records), None
        if not tree.has_ancestors:
            branches = ((tree.rows[parent], tree.rows[child]) for parent, child in tree.branches)
            fixed = costs.fixed_tree_cost(grid, ruler.scoring, branches)
        return fixed, costs.tree_cost(grid, ruler.scoring, ruler.family.alphabet, tree)


def _dialign_score(grid: Codes, ruler: Ruler, weighing: Settings) -> float | None:
    try:
        weights = weighting(weighing, ruler.family.alphabet)
    except InputError:
        log.info("with these scores no fragment has any weight, so there is no DIALIGN score")
        return None
    return dialign_score(grid, weights, ruler.workers)
