"""The claims of a classic method, against the definitions and Biopython's aligner."""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from graphalign.algorithms.arrays import NONE, Ids, ids
from graphalign.audit.verify.replay import Replay, where
from graphalign.audit.walks import company, groups_from
from graphalign.model.alignment import site_grid


class _Costs:
    """Distances between sequences, as the alignment has them and at their least."""

    def __init__(self, replay: Replay) -> None:
        from Bio.Align import PairwiseAligner, substitution_matrices

        run, optimum = replay.run, replay.run.optimum
        assert optimum is not None
        self.optimum, self._family = optimum, run.family
        self._grid, self._scores = site_grid(run)[list(run.family.rows)], np.array(optimum.scores)
        matrix = substitution_matrices.Array(run.family.alphabet.letters, 2, self._scores)
        self._aligner = PairwiseAligner(
            substitution_matrix=matrix,
            open_gap_score=-optimum.gap_open,
            extend_gap_score=-optimum.gap_extend,
        )

    def induced(self, one: int, other: int) -> float:
        sites = self._grid[[one, other]]
        sites = sites[:, (sites != NONE).any(axis=0)]
        is_gap = sites == NONE
        opened = np.count_nonzero(np.diff(is_gap.astype(int), prepend=0) > 0)
        gaps = opened * self.optimum.gap_open + (is_gap.sum() - opened) * self.optimum.gap_extend
        pairs = self._scores[*self._family.codes[sites[:, ~is_gap.any(axis=0)]]].sum()
        return float(self._charge(one) + self._charge(other) - pairs + gaps)

    def least(self, one: int, other: int) -> float:
        if not self._family.lengths[[one, other]].all():
            return self.induced(one, other)
        letters = self._family.alphabet.letters
        texts = ("".join(letters[code] for code in self._codes(each)) for each in (one, other))
        return float(self._charge(one) + self._charge(other) - self._aligner.score(*texts))

    def _codes(self, sequence: int) -> Ids:
        return ids(self._family.codes[self._family.sites_of(sequence)])

    def _charge(self, sequence: int) -> float:
        return float(self._scores.diagonal()[self._codes(sequence)].sum() / 2)


def link_faults(replay: Replay) -> Iterator[str]:
    costs, count = _Costs(replay), len(replay.run.family.backbone)
    links = costs.optimum.links
    if len(links) != count - 1 or groups_from(count, *ids(links).reshape(-1, 2).T).any():
        yield "the pairs that were aligned do not form a tree over the sequences"
    for link in links:
        if not _equal(costs.induced(*link), costs.least(*link)):
            one, other = map(replay.labels.name_of, link)
            yield f"the alignment of {one} with {other} is not optimal"
    yield from _tree_faults(replay, costs)


def _tree_faults(replay: Replay, costs: _Costs) -> Iterator[str]:
    tree, chosen = replay.run.tree, costs.optimum.chosen
    if tree is None:
        return
    for node, (row, children) in enumerate(zip(tree.rows, tree.children, strict=True)):
        own = replay.run.family.in_input_order[row]
        if chosen[node] not in ([chosen[child] for child in children] if row == NONE else [own]):
            yield f"node {node + 1} of the tree has neither its own sequence nor a child's"
    ends = ((chosen[parent], chosen[child]) for parent, child in tree.branches)
    if {(one, other) for one, other in ends if one != other} != set(costs.optimum.links):
        yield "the pairs that were aligned are not the tree's branches"


def cost_faults(replay: Replay) -> Iterator[str]:
    run, costs = replay.run, _Costs(replay)
    for site in where(company(run.sites.group) != company(run.sites.column)):
        yield f"{replay.site(site)} is not aligned with all of its column"
    pairs = costs.optimum.links if run.tree else combinations(range(len(run.family)), 2)
    cost = math.fsum(costs.induced(*pair) for pair in pairs)
    if not _equal(cost, costs.optimum.cost):
        yield f"the alignment costs {cost:.12g}, and the run says {costs.optimum.cost:.12g}"


def bound_faults(replay: Replay) -> Iterator[str]:
    """A sampled centre need not be the best, and its bound may rest on fewer pairs."""
    run, costs = replay.run, _Costs(replay)
    weights, bound = np.bincount(run.family.originals), costs.optimum.lower_bound
    least = np.zeros((len(weights), len(weights)))
    for one, other in combinations(range(len(weights)), 2):
        least[one, other] = least[other, one] = costs.least(one, other)
    errors = least @ weights
    total = float(errors.dot(weights)) / 2
    if bound is not None and bound > total and not _equal(bound, total):
        yield f"the pairs' distances sum to {total:.12g}, below the lower bound of {bound:.12g}"
    for centre in {centre for centre, _ in costs.optimum.links}:
        if run.settings.centres is None and not _equal(errors[centre], errors.min()):
            yield f"{replay.labels.name_of(centre)} is not the sequence that is nearest to all"


def _equal(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-7, abs_tol=1e-4)
