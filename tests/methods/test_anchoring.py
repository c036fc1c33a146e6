import numpy as np
import pytest

from graphalign.methods import GRAPH_METHODS
from graphalign.model.constraints import Anchor, Constraints, Pair
from graphalign.model.settings import STOPS
from tests.support.families import continued, related_sequences, run_method, tangled_sequences
from tests.support.oracles import is_consistent
from tests.support.properties import aligned_pairs, check_run

pytestmark = pytest.mark.parametrize("method", GRAPH_METHODS)

SEQUENCES = related_sequences(0)


def residue_pairs(anchor):
    return {
        tuple(
            sorted(
                [
                    (anchor.first_row, anchor.first_position + offset),
                    (anchor.second_row, anchor.second_position + offset),
                ]
            )
        )
        for offset in range(anchor.length)
    }


def constrained(method, sequences=SEQUENCES, **constraints):
    run = run_method(sequences, method, constraints=Constraints(**constraints))
    check_run(run, sequences)
    return run


def column_of(run, row, position):
    return run.sites.column[run.family.site_at(row, position)]


def random_anchors(rng, sequences, count):
    def start(row):
        return row, int(rng.integers(len(sequences[row]) - 4))

    rows = [rng.choice(len(sequences), 2, replace=False).tolist() for _ in range(count)]
    return tuple(
        Anchor(*start(a), *start(b), int(rng.integers(1, 5)), rng.normal()) for a, b in rows
    )


def test_an_anchor_holds_against_all_the_evidence(method):
    anchor = Anchor(3, 5, 1, 40, length=4)
    assert residue_pairs(anchor) <= aligned_pairs(constrained(method, anchors=(anchor,)))


@pytest.mark.parametrize("step", [1, -1])
def test_of_two_anchors_that_cross_the_higher_priority_wins(method, step, caplog):
    weak, strong = Anchor(0, 5, 1, 30, 3, priority=-0.5), Anchor(0, 30, 1, 5, 3, priority=0.25)
    aligned = aligned_pairs(constrained(method, anchors=(weak, strong)[::step]))
    assert residue_pairs(strong) <= aligned
    assert not residue_pairs(weak) & aligned
    assert "1 of the anchors conflict" in caplog.text


@pytest.mark.parametrize("seed", range(8))
def test_every_anchor_that_fits_those_of_higher_priority_is_honoured(method, seed):
    sequences = tangled_sequences(seed)
    anchors = random_anchors(np.random.default_rng(seed), sequences, 12)
    run, accepted = constrained(method, sequences, anchors=anchors), []
    aligned = aligned_pairs(run)
    for anchor in sorted(anchors, key=lambda anchor: -anchor.priority):
        sites = [[run.family.site_at(*end) for end in pair] for pair in residue_pairs(anchor)]
        fits = is_consistent(run.family, accepted + sites)
        assert (residue_pairs(anchor) <= aligned) == fits
        accepted += sites if fits else []


def test_an_anchor_can_shift_identical_sequences(method):
    anchor = Anchor(0, 0, 1, 10)
    run = constrained(method, [SEQUENCES[0]] * 2, anchors=(anchor,))
    assert residue_pairs(anchor) <= aligned_pairs(run)


def test_a_pin_comes_before_any_anchor(method):
    run = constrained(method, anchors=(Anchor(0, 5, 1, 30, 3, 1e9),), pins=(Pair(0, 30, 1, 5),))
    assert ((0, 30), (1, 5)) in aligned_pairs(run)


def test_banned_residues_never_share_a_column(method):
    aligned = sorted(aligned_pairs(run_method(SEQUENCES, method)))[::40]
    run = constrained(method, bans=tuple(Pair(*a, *b) for a, b in aligned))
    assert len(aligned) > 10
    assert all(column_of(run, *a) != column_of(run, *b) for a, b in aligned)


def test_a_ban_parts_identical_sequences_at_one_site(method):
    run = constrained(method, [SEQUENCES[0]] * 2, bans=(Pair(0, 20, 1, 20),))
    positions = range(len(SEQUENCES[0]))
    assert [p for p in positions if column_of(run, 0, p) != column_of(run, 1, p)] == [20]


def test_a_constrained_run_resumes_to_the_same_result(method):
    anchors = random_anchors(np.random.default_rng(0), SEQUENCES, 8)
    constraints = Constraints(anchors, pins=(Pair(0, 1, 1, 2),), bans=(Pair(2, 3, 4, 3),))
    whole = run_method(SEQUENCES, method, constraints=constraints)
    for stop in STOPS:
        stopped = run_method(SEQUENCES, method, constraints=constraints, stop_after=stop)
        assert continued(stopped) == whole
