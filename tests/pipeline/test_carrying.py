"""A pin takes its neighbours and its sequences' relatives along."""

import numpy as np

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


def test_the_stretch_and_the_relatives_follow():
    pinning, followed = Constraints(pins=(Pair(0, 37, 4, 52),)), []
    for seed in range(10):
        run = run_method(two_clades(seed), "posterior", constraints=pinning)
        for offset in range(-1, 3):
            sites = [run.family.site_at(row, (37 if row < 4 else 52) + offset) for row in range(8)]
            followed.append(len(set(run.residues.column[sites])) == 1)
        assert not verify(run)[-1].faults
    assert all(followed[1::4])
    assert np.mean(followed) >= 0.95


def test_explain_names_the_pin_behind_what_followed_and_what_it_ruled_out():
    run = run_method(
        two_clades(0), "posterior", constraints=Constraints(pins=(Pair(0, 37, 4, 52),))
    )
    answer = Explainer(run).explain("s2:38", "s6:38")
    assert "a pin or an anchor rules it out, by holding s2:38" in answer.reason
    assert (answer.rivals[0].second.label, answer.rivals[0].source) == ("s6:53", "pin")
    assert "on the condition of a pin" in " ".join(Explainer(run).explain("s2:39", "s6:54").details)


def test_two_pins_both_carry_and_threads_change_nothing():
    pinning = Constraints(pins=(Pair(0, 37, 4, 52), Pair(1, 10, 2, 12)))
    run = run_method(two_clades(2), "posterior", constraints=pinning)
    for row, position, other_row, other_position in pinning.pins:
        for offset in (-1, 0, 1):
            one = run.family.site_at(row, position + offset)
            other = run.family.site_at(other_row, other_position + offset)
            assert run.residues.column[one] == run.residues.column[other]
    assert run == run_method(two_clades(2), "posterior", constraints=pinning, threads=3)
