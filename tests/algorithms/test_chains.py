from itertools import combinations, pairwise

import numpy as np
import pytest

from graphalign.algorithms.arrays import ids
from graphalign.algorithms.chains import heaviest_chains


def rises(points):
    return all(a[0] < b[0] and a[1] < b[1] for a, b in pairwise(points))


@pytest.mark.parametrize("seed", range(20))
def test_each_problem_gets_its_heaviest_chain(seed):
    rng, bounds = np.random.default_rng(seed), np.array([0, 9, 9, 19])
    row = ids(np.concatenate([np.sort(rng.integers(6, size=size)) for size in np.diff(bounds)]))
    rank, weight = ids(rng.integers(7, size=19)), rng.integers(1, 9, 19)
    chosen, points = (
        heaviest_chains(row, rank, weight, bounds),
        np.column_stack([row, rank, weight]),
    )
    for part in map(slice, bounds, bounds[1:]):
        own, found = points[part].tolist(), points[part][chosen[part]].tolist()
        subsets = (each for size in range(len(own) + 1) for each in combinations(own, size))
        best = max(sum(point[2] for point in each) for each in subsets if rises(each))
        assert rises(found)
        assert sum(point[2] for point in found) == best
