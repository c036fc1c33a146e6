"""Long sequences, whose tables are filled only along a chain of landmarks or seeds."""

import numpy as np
import pytest

from graphalign import tuning
from graphalign.algorithms.arrays import NONE, blank, ids
from graphalign.evidence.pairhmm.windows import window_sides, windows_for
from graphalign.model.constraints import Anchor, Constraints
from graphalign.model.pairs import all_pairs
from graphalign.runtime.workers import Workers
from tests.support.comparing import comparer_of
from tests.support.families import LETTERS, family_in_order, random_letters, run_method
from tests.support.properties import check_rows


def descendant(rng, ancestor, substitutions, inserted="", molecule="dna"):
    """Return the letters, and where each stood in the ancestor. The insertion goes midway."""
    origin = np.flatnonzero(np.convolve(rng.random(len(ancestor)) < 0.005, [1] * 3, "same") == 0)
    origin = np.insert(origin, rng.integers(len(origin), size=len(origin) // 200).repeat(3), NONE)
    letters = np.array(list(ancestor))[origin]
    changed = (origin == NONE) | (rng.random(len(origin)) < substitutions)
    letters[changed] = rng.choice(list(LETTERS[molecule]), np.count_nonzero(changed))
    middle = len(origin) // 2
    text = "".join(letters[:middle]) + inserted + "".join(letters[middle:])
    return text, np.insert(origin, middle, np.full(len(inserted), NONE))


def with_repeats(rng):
    """A dispersed element, a microsatellite and a run of unknown bases, in 24 kb."""
    element = random_letters(rng, 300, "dna")
    features = [element] * 6 + ["CA" * 60, "N" * 100]
    return "".join(random_letters(rng, 2700, "dna") + each for each in rng.permutation(features))


def scores(relatives, molecule="dna", **options):
    """Return the recall and the precision of the first two sequences' alignment."""
    sequences, origins = zip(*relatives, strict=True)
    run = run_method(sequences, "posterior", molecule=molecule, **options)
    check_rows(run, sequences)
    groups = (run.sites.group[run.family.sites_of(s)] for s in run.family.in_input_order[:2])
    _, here, there = np.intersect1d(*groups, return_indices=True)
    right = np.count_nonzero((origins[0][here] == origins[1][there]) & (origins[0][here] != NONE))
    return right / len(set(origins[0]) & set(origins[1]) - {NONE}), right / len(here)


@pytest.mark.parametrize("insertion", [0, 700, 9000])
@pytest.mark.parametrize("substitutions", [0.02, 0.15])
@pytest.mark.parametrize("seed", range(2))
def test_long_dna_with_repeats_and_an_insertion(seed, substitutions, insertion):
    rng = np.random.default_rng(seed)
    ancestor, inserted = with_repeats(rng), random_letters(rng, insertion, "dna")
    relatives = [descendant(rng, ancestor, substitutions, extra) for extra in ("", inserted)]
    assert min(scores(relatives)) > 0.93


@pytest.mark.parametrize("part", [slice(3000), slice(9000, 11_000), slice(-400, None)], ids=str)
def test_a_part_of_a_long_sequence_finds_its_place(part):
    rng = np.random.default_rng(0)
    ancestor = random_letters(rng, 20_000, "dna")
    whole, (letters, origin) = descendant(rng, ancestor, 0.08), descendant(rng, ancestor, 0.08)
    assert min(scores([whole, (letters[part], origin[part])])) > 0.9


def test_long_proteins():
    rng = np.random.default_rng(0)
    ancestor, inserted = random_letters(rng, 7000), random_letters(rng, 900)
    relatives = [descendant(rng, ancestor, 0.25, extra, "protein") for extra in ("", inserted)]
    assert min(scores(relatives, "protein")) > 0.9


def test_long_proteins_get_a_band_from_the_first_look():
    rng = np.random.default_rng(0)
    ancestor, inserted = random_letters(rng, 1100), random_letters(rng, 30)
    relatives = [descendant(rng, ancestor, 0.25, extra, "protein") for extra in ["", inserted] * 8]
    family = family_in_order([letters for letters, _ in relatives])
    assert len(windows_for(family, all_pairs(16), ids([]), Workers())) == len(all_pairs(16))
    assert window_sides(comparer_of(family).windows).prod(axis=1).sum() < family.pair_cells / 2
    assert min(scores(relatives, "protein")) > 0.95


@pytest.mark.parametrize(
    ("shared", "shift", "is_whole"), [(700, 20, False), (400, 20, True), (700, 200, True)]
)
def test_landmarks_make_a_band_only_if_they_are_many_and_do_not_leap(shared, shift, is_whole):
    family, landmarks = family_in_order(["A" * 1000, "C" * 1000]), ids(range(2000))
    landmarks[1000 : 1000 + shared] = landmarks[shift : shift + shared]
    assert (len(windows_for(family, all_pairs(2), ids([]), Workers(), landmarks)) == 1) == is_whole


def test_a_true_anchor_costs_long_sequences_nothing():
    rng = np.random.default_rng(0)
    ancestor = with_repeats(rng)
    relatives = [descendant(rng, ancestor, 0.08) for _ in range(3)]
    _, here, there = np.intersect1d(relatives[0][1], relatives[1][1], return_indices=True)
    anchors = (Anchor(0, int(here[5000]), 1, int(there[5000])),)
    assert min(scores(relatives, constraints=Constraints(anchors))) > 0.93


def awkward_pairs():
    rng = np.random.default_rng(0)
    one, other = (random_letters(rng, 6000, "dna") for _ in range(2))
    return {
        "identical": [one, one],
        "unrelated": [one, other],
        "swapped": [one + other, other + one],
        "one letter": ["A" * 6000, "A" * 9000],
        "tandem": [one[:171] * 40, one[:171] * 55],
        "unknown": ["N" * 6000, one],
        "flat": [one[:30], other * 40],
        "tall": [other * 40, one[:30]],
    }


@pytest.mark.parametrize("kind", awkward_pairs())
def test_windows_are_small_and_speak_for_each_row_once(kind):
    family = family_in_order(awkward_pairs()[kind], "dna")
    windows = windows_for(family, all_pairs(2), ids([]), Workers())
    top, bottom, left, right, kept_top, kept_bottom = windows.T
    assert [*kept_top, family.starts[1]] == [0, *kept_bottom]
    assert ((top >= 0) & (top <= kept_top) & (kept_bottom <= bottom)).all()
    assert ((bottom <= family.starts[1]) & (family.starts[1] <= left)).all()
    assert ((left < right) & (right <= family.site_count)).all()
    assert window_sides(windows).prod(axis=1).max() <= 4 * tuning.banding.largest_nucleotide_table


def test_ties_cut_a_table_into_blocks_and_are_their_corners():
    family, ties = family_in_order(["A" * 10] * 3, "dna"), blank(30)
    ties[[3, 14, 25]], ties[[4, 15]] = 3, 4
    windows = windows_for(family, all_pairs(3), ties, Workers())
    assert windows[windows[:, 2] < 20].tolist() == [
        [0, 4, 10, 15, 0, 4],
        [3, 5, 14, 16, 4, 5],
        [4, 10, 15, 20, 5, 10],
    ]
