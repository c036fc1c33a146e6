"""Stretches in which the fewest changes, or a whole table, would mislead."""

from itertools import combinations

import numpy as np
import pytest

from graphalign import tuning
from graphalign.algorithms.arrays import ids
from graphalign.columns.tidying import stretch
from graphalign.evidence.pairhmm.windows import window_sides, windows_for
from graphalign.model.pairs import all_pairs
from graphalign.runtime.workers import ONE_THREAD
from tests.support.everyday import changes, dna, variant
from tests.support.families import family_in_order, random_letters, run_method
from tests.support.properties import rows_of


def aligned(rows, molecule):
    return [row.upper() for row in rows_of(run_method(rows, "posterior", molecule=molecule))]


@pytest.mark.parametrize("seed", range(5))
def test_two_lineages_are_not_parted_for_a_run_of_substitutions(seed):
    rng = np.random.default_rng(seed)
    one = random_letters(rng, 250)
    other = variant(rng, one[:70], 0.05, "protein") + variant(rng, one[70:78], 1, "protein")
    other += one[78:84] + variant(rng, one[85:], 0.05, "protein")
    rows = [variant(rng, row, 0.005, "protein") for row in (one, other) * 3]
    assert len(aligned(rows, "protein")[0]) == 250


@pytest.mark.parametrize("seed", range(5))
def test_staggered_deletions_are_not_stacked(seed):
    whole = random_letters(np.random.default_rng(seed), 200)
    rows = [whole, *(whole[:at] + whole[at + 24 :] for at in range(80, 101, 3))]
    assert changes(aligned(rows, "protein")) == (0, 7)


def test_an_array_too_long_for_its_band_is_still_put_in_phase():
    rng = np.random.default_rng(0)
    head, unit, tail = dna(rng, 200), dna(rng, 41), dna(rng, 200)
    rows = [variant(rng, head + unit * count + tail, 0.01) for count in (100, 106, 114, 120, 124)]
    assert len(rows[-1]) - len(rows[0]) > tuning.tidying.widest_band
    grid = [np.array(list(row)) for row in aligned(rows, "dna")]
    matching = [
        np.sum((one == other) & (one != "-")) / min(np.sum(one != "-"), np.sum(other != "-"))
        for one, other in combinations(grid, 2)
    ]
    assert np.mean(matching) > 0.95


def test_the_cells_that_a_repeat_takes_grow_with_its_length(monkeypatch):
    def cells_for(copies):
        rng, tidied = np.random.default_rng(0), []
        head, tail, places_on = (
            random_letters(rng, 100),
            random_letters(rng, 100),
            stretch.places_on,
        )
        rows = [head + "GPA" * (copies * tenths // 10) + tail for tenths in (9, 10)]

        def counting(profile, rows):
            band = np.minimum(2 * rows.reach, len(profile.scores))
            tidied.append(np.diff(rows.starts) @ band)
            return places_on(profile, rows)

        with monkeypatch.context() as patch:
            patch.setattr(stretch, "places_on", counting)
            assert changes(aligned(rows, "protein"))[0] == 0
        windows = windows_for(family_in_order(rows), all_pairs(2), ids([]), ONE_THREAD)
        return np.array([max(tidied), window_sides(windows).prod(axis=1).sum()])

    assert np.all(cells_for(9000) < 3.6 * cells_for(3000))
