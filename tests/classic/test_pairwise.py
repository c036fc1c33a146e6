"""The pairwise algorithms against Biopython, and against every path of tiny tables."""

import random
from itertools import groupby, product

import numpy as np
import pytest
from Bio.Align import PairwiseAligner, substitution_matrices

from graphalign.classic import four_russians, pairwise, sweep
from graphalign.classic.pairwise import (
    best_normalised,
    best_path,
    best_path_through,
    best_score,
    best_scores,
    scores_through,
)
from graphalign.classic.path import DOWN, PAIR, RIGHT
from graphalign.classic.scoring import Scoring
from graphalign.model.alphabet import NUCLEIC, PROTEIN
from graphalign.model.substitutions import builtin_matrix

MODES = ("global", "semiglobal", "overlap", "local")
MATRICES = {name: substitution_matrices.load(name) for name in ("BLOSUM62", "PAM250")}
GAPS = (0, 0.3, 0.5, 1, 2, 3.7, 11)


def random_case(rng, longest, shortest=1):
    """Return two sequences, their codes, and one scheme both as ours and as Biopython's."""
    gaps = {"gap_open": rng.choice(GAPS), "gap_extend": rng.choice(GAPS[:5])}
    aligner = PairwiseAligner(
        open_gap_score=-gaps["gap_open"], extend_gap_score=-gaps["gap_extend"]
    )
    if rng.random() < 0.4:
        alphabet, letters = PROTEIN, PROTEIN.standard + "BZX"
        name = rng.choice(list(MATRICES))
        aligner.substitution_matrix = MATRICES[name]
        scoring = Scoring.of(alphabet, builtin_matrix(name), **gaps)
    else:
        alphabet, letters = NUCLEIC, rng.choice(["AC", "ACGT", "ACGTN"])
        match, mismatch = rng.choice([1, 2, 1.9, 5]), rng.choice([0, -0.7, -1, -4, -30])
        aligner.match_score, aligner.mismatch_score = match, mismatch
        scoring = Scoring.of(alphabet, match=match, mismatch=mismatch, **gaps)
    one, other = (rng.choices(letters, k=rng.randint(shortest, longest)) for _ in range(2))
    if rng.random() < 0.5:
        shared = one[rng.randint(0, len(one)) :][: rng.randint(0, longest)]
        at = rng.randint(0, len(other))
        other = (other[:at] + shared + other[at:])[:longest]
    texts = "".join(one), "".join(other)
    return texts, tuple(map(alphabet.encode, texts)), scoring, aligner


def biopython_score(aligner, texts, mode):
    aligner.mode = "local" if mode == "local" else "global"
    if mode == "overlap":
        aligner.end_gap_score = 0
    elif mode == "semiglobal":
        aligner.end_insertion_score = 0
    return aligner.score(*texts)


def walk(codes, scoring, start, steps):
    """Return a path's score and its points, by the definition."""
    (i, j), points, score = start, [start], 0.0
    for step, run in groupby(steps):
        length = len(list(run))
        if step != PAIR:
            score -= scoring.gap_open + (length - 1) * scoring.gap_extend
        for _ in range(length):
            if step == PAIR:
                score += scoring.table[codes[0][i], codes[1][j]]
            i, j = i + (step != RIGHT), j + (step != DOWN)
            points.append((i, j))
    return score, points


def may_skip(mode, of_first, of_second):
    return {
        "global": not of_first and not of_second,
        "semiglobal": not of_first,
        "overlap": not of_first or not of_second,
        "local": True,
    }[mode]


def every_path(codes, mode):
    rows, columns = map(len, codes)

    def onward(i, j, steps):
        if may_skip(mode, rows - i, columns - j):
            yield steps
        for step, down, right in ((PAIR, 1, 1), (DOWN, 1, 0), (RIGHT, 0, 1)):
            if i + down <= rows and j + right <= columns:
                yield from onward(i + down, j + right, (*steps, step))

    for start in product(range(rows + 1), range(columns + 1)):
        if may_skip(mode, *start):
            yield from ((start, steps) for steps in onward(*start, ()))


def check(path, codes, scoring, mode, expected):
    """Require a path that the mode allows and that rescores as expected. Return its points."""
    score, points = walk(codes, scoring, path.start, path.steps.tolist())
    assert (score, path.score) == pytest.approx((expected, expected), abs=1e-9)
    assert points[-1] == path.end
    left = len(codes[0]) - path.end[0], len(codes[1]) - path.end[1]
    assert min(left) >= 0
    assert may_skip(mode, *path.start)
    assert may_skip(mode, *left)
    return points


@pytest.mark.parametrize("mode", MODES)
def test_scores_equal_biopythons_and_tracebacks_rescore(mode):
    rng = random.Random(mode)
    for _ in range(2000):
        texts, codes, scoring, aligner = random_case(rng, rng.choice([5, 20, 70]))
        expected = biopython_score(aligner, texts, mode)
        assert best_score(*codes, scoring, mode) == pytest.approx(expected, abs=1e-9)
        check(best_path(*codes, scoring, mode), codes, scoring, mode, expected)


@pytest.mark.parametrize("mode", MODES)
def test_linear_space_finds_the_same_scores(mode, monkeypatch):
    monkeypatch.setattr(pairwise, "LARGEST_TRACED", 6)
    monkeypatch.setattr(sweep, "_CELLS_PER_CALL", 100)
    rng = random.Random(f"linear {mode}")
    for _ in range(120):
        texts, codes, scoring, aligner = random_case(rng, 40)
        expected = biopython_score(aligner, texts, mode)
        check(best_path(*codes, scoring, mode), codes, scoring, mode, expected)


@pytest.mark.parametrize("mode", MODES)
def test_the_best_through_each_point_is_the_best_of_all_paths_through_it(mode, monkeypatch):
    rng = random.Random(f"through {mode}")
    for _ in range(50):
        monkeypatch.setattr(pairwise, "LARGEST_TRACED", rng.choice([1, 100]))
        _, codes, scoring, _ = random_case(rng, 4, shortest=0)
        expected = np.full((len(codes[0]) + 1, len(codes[1]) + 1), -np.inf)
        for start, steps in every_path(codes, mode):
            score, points = walk(codes, scoring, start, steps)
            for point in points:
                expected[point] = max(expected[point], score)
        assert scores_through(*codes, scoring, mode) == pytest.approx(expected, abs=1e-9)
        check(best_path(*codes, scoring, mode), codes, scoring, mode, expected.max())
        for point in np.ndindex(expected.shape):
            path = best_path_through(*codes, scoring, point, mode)
            assert point in check(path, codes, scoring, mode, expected[point])


@pytest.mark.parametrize("mode", MODES)
def test_paths_through_the_points_of_wider_tables_have_the_tables_scores(mode):
    rng = random.Random(f"wide {mode}")
    for _ in range(60):
        texts, codes, scoring, aligner = random_case(rng, 50)
        table = scores_through(*codes, scoring, mode)
        assert table.max() == pytest.approx(biopython_score(aligner, texts, mode), abs=1e-9)
        point = rng.randint(0, len(texts[0])), rng.randint(0, len(texts[1]))
        path = best_path_through(*codes, scoring, point, mode)
        assert point in check(path, codes, scoring, mode, table[point])


@pytest.mark.parametrize("mode", MODES)
def test_a_sweep_that_is_restarted_remembers_nothing(mode):
    rng = random.Random(mode)
    _, (_, second), scoring, _ = random_case(rng, 30)
    sizes = [rng.randint(0, 30) for _ in range(len(scoring.table))]
    firsts = [np.array(rng.choices(range(top + 1), k=k), np.uint8) for top, k in enumerate(sizes)]
    expected = [best_score(first, second, scoring, mode) for first in firsts]
    assert list(best_scores(firsts, second, scoring, mode)) == expected


def test_the_normalised_alignment_has_the_best_ratio_of_all_local_paths():
    rng = random.Random("Arslan")
    for _ in range(120):
        _, codes, scoring, _ = random_case(rng, 4)
        extra = rng.choice([0.1, 1, 3, 50])
        point = rng.choice([None, (rng.randint(0, len(codes[0])), rng.randint(0, len(codes[1])))])
        walks = (walk(codes, scoring, *path) for path in every_path(codes, "local"))
        expected = max(
            score / (len(points) - 1 + extra)
            for score, points in walks
            if point is None or point in points
        )
        path = best_normalised(*codes, scoring, extra, point)
        check(path, codes, scoring, "local", expected * (len(path.steps) + extra))


def test_the_four_russians_find_biopythons_edit_distance_and_a_path_of_that_cost(monkeypatch):
    monkeypatch.setattr(four_russians, "_LARGEST_PLAIN", 100)
    monkeypatch.setattr(four_russians, "_BLOCKS_PER_CALL", 50)
    aligner = PairwiseAligner(match_score=0, mismatch_score=-1, gap_score=-1)
    unit_costs, rng = Scoring.unit_costs(PROTEIN), random.Random(4)
    for _ in range(300):
        texts, codes, _, _ = random_case(rng, rng.choice([4, 60]), shortest=0)
        expected = aligner.score(*texts) if all(texts) else -len("".join(texts))
        check(four_russians.edit_path(*codes, unit_costs), codes, unit_costs, "global", expected)
