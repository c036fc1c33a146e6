"""A pin takes its neighbours and its sequences' relatives along."""

import numpy as np
import pytest

from graphalign.audit.explain import Explainer
from graphalign.audit.verify import verify
from graphalign.model.constraints import Constraints, Pair
from tests.support.families import mutated, random_letters, run_method


def two_clades(seed):
    """The second clade has two copies of the first one's middle, the later of them less alike."""
    rng = np.random.default_rng(seed)
    left, middle, right = (random_letters(rng, length) for length in (30, 15, 30))
    ancestors = (
        left + middle + right,
        left + middle + mutated(rng, middle, "protein", 0.3, 0) + right,
    )
    return [mutated(rng, each, "protein", 0.08, 0) for each in ancestors for _ in range(4)]


@pytest.mark.parametrize("seed", range(10))
def test_the_stretch_and_the_relatives_follow(seed):
    pinning = Constraints(pins=(Pair(0, 37, 4, 52),))
    run = run_method(two_clades(seed), "posterior", constraints=pinning)
    # The gap may lie anywhere before the pin.
    for offset in range(10):
        sites = [run.family.site_at(row, (37 if row < 4 else 52) + offset) for row in range(8)]
        assert len(set(run.residues.column[sites])) == 1
    assert not verify(run)[-1].faults


def test_explain_names_the_pin_behind_what_followed_and_what_it_ruled_out():
    run = run_method(
        two_clades(0), "posterior", constraints=Constraints(pins=(Pair(0, 37, 4, 52),))
    )
    answer = Explainer(run).explain("s2:38", "s6:38")
    assert "a pin or an anchor rules it out, by holding s2:38" in answer.reason
    assert (answer.rivals[0].second.label, answer.rivals[0].source) == ("s6:53", "pin")
    assert "on the condition of a pin" in " ".join(Explainer(run).explain("s2:39", "s6:54").details)


def test_two_pins_both_carry_and_threads_change_nothing():
    twice = [one + other for one, other in zip(two_clades(1), two_clades(2), strict=True)]
    pinning = Constraints(pins=(Pair(0, 37, 4, 52), Pair(1, 75 + 37, 5, 90 + 52)))
    run = run_method(twice, "posterior", constraints=pinning)
    for _, position, _, other_position in pinning.pins:
        for offset in range(3):
            one = run.family.site_at(2, position + offset)
            other = run.family.site_at(6, other_position + offset)
            assert run.residues.column[one] == run.residues.column[other]
    assert run == run_method(twice, "posterior", constraints=pinning, threads=3)
