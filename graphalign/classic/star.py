"""The centre string, and the alignment of every other sequence with it."""

import random
from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import Doubles, Ids, Longs
from graphalign.classic.costs import grid_of, sum_of_pairs
from graphalign.classic.distances import Ruler, first_least, rounded
from graphalign.classic.merging import Link, consistent_columns
from graphalign.errors import InputError
from graphalign.model.family import Family
from graphalign.model.pairs import MOST_CELLS
from graphalign.runtime.memory import available_memory

# Up to this size, a lower bound is worth comparing all pairs even where nothing else needs that.
_FEW_CELLS, _FEW_SEQUENCES = 1e9, 200


class Centre(NamedTuple):
    sequence: int
    error: float  # the sum of its distances to all sequences
    pair_bound: float | None  # the distances of all pairs sum to at least this


class Star(NamedTuple):
    column: Ids
    links: tuple[Link, ...]
    cost: float


def find_centre(ruler: Ruler, sample: int | None = None, seed: int | None = None) -> Centre:
    """Return the sequence that is nearest to all, or the nearest of a random sample."""
    weights = ruler.weights
    tried = np.arange(len(weights)) if sample is None else _drawn(ruler, sample, seed or 0)
    bound: float | None
    if len(tried) == len(weights) or is_small(ruler):
        table = ruler.among_all()
        rows, bound = table[tried], sum_over_pairs(table, weights)
    else:
        rows = ruler.from_each(tried)
        bound = None if ruler.flaw else _bound_by_triangles(rows, weights)
    errors = (rows * weights).sum(axis=1)
    best = first_least(errors)
    return Centre(int(tried[best]), rounded(errors[best]), bound)


def star_around(ruler: Ruler, centre: Centre) -> Star:
    family, count = ruler.family, len(ruler.weights)
    links = tuple((centre.sequence, other) for other in range(count) if other != centre.sequence)

    def merged(sharing: bool) -> Star:
        column = consistent_columns(ruler, links, sharing)
        grid = grid_of(family, column[family.original_site])
        return Star(column, links, sum_of_pairs(grid, ruler.scoring).distance)

    # The guarantee rests on this bound. Where gaps are cheap to extend, two insertions can cost
    # more in shared columns than apart, and so break it.
    star = merged(sharing=True)
    if star.cost <= rounded((len(family) - 1) * centre.error):
        return star
    return min(star, merged(sharing=False), key=lambda each: each.cost)


def steiner_bound(ruler: Ruler, centre: Centre) -> float | None:
    """Under a metric, no way between two sequences through a string is below their distance."""
    if centre.pair_bound is None or ruler.flaw:
        return None
    return rounded(centre.pair_bound / max(len(ruler.family) - 1, 1))


def is_small(ruler: Ruler) -> bool:
    family = ruler.family.backbone
    return len(family) <= _FEW_SEQUENCES and family.site_count**2 / 2 <= _FEW_CELLS


def sum_over_pairs(table: Doubles, weights: Longs) -> float:
    return rounded(np.einsum("i,ij,j", weights, table, weights) / 2)


def _drawn(ruler: Ruler, sample: int, seed: int) -> Longs:
    """Copies have their chance too. Of all generators, only `random()` is promised to stay."""
    generator = random.Random(seed)
    return np.unique(sorted(ruler.family.originals, key=lambda _: generator.random())[:sample])


def _bound_by_triangles(rows: Doubles, weights: Longs) -> float:
    """Under a metric, two sequences are as far apart as their distances to a third differ."""
    sums = [(np.abs(rows - own[:, None]).max(axis=0) * weights).sum() for own in rows.T]
    return rounded((weights * sums).sum() / 2)


def cost_of_centres(family: Family, centres: int | None) -> tuple[float, float]:
    """Return the bytes and the cells that it takes to align so many, or all, with every other."""
    tried = min(centres or len(family), len(family))
    cells = min(family.pair_cells, tried * float(family.lengths.max()) * family.site_count)
    return 40 * tried * len(family) + 100 * family.site_count, cells


def require_few_pairs(family: Family, centres: int | None) -> None:
    """Refuse a search for the centre that would take all day."""
    memory, cells = cost_of_centres(family.backbone, centres)
    if cells > MOST_CELLS or memory > available_memory():
        raise InputError(
            f"finding the centre of {len(family):,} sequences would compare {cells:.1e} pairs of "
            "residues, too many for this machine; draw a few with --centres, or split the input"
        )
