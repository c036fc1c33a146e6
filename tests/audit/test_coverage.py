"""`explain` tells evidence that spoke against a pair from evidence that never looked at it."""

import re
from dataclasses import replace

import numpy as np
import pytest

from graphalign.audit.explain import Explainer
from graphalign.evidence import gathering
from graphalign.evidence.pairhmm import windows
from graphalign.methods.posterior import stages as posterior_stages
from graphalign.model.graph import Bands
from tests.support.auditing import long_run, near_the_band, sparse_run, telling_pairs
from tests.support.oracles import pairs_of


def told(answer):
    return " ".join([answer.reason, *answer.details])


def test_any_answer_says_so_exactly_when_two_sequences_were_not_compared():
    run, verdicts = sparse_run(), set()
    explainer, sequence_of = Explainer(run), run.family.sequence_of
    compared = {*pairs_of(run.comparisons.one, run.comparisons.other)}
    for pair in telling_pairs(run, 0, 200):
        low, high = sorted(sequence_of[run.family.original_site[list(pair)]].tolist())
        answer, skipped = explainer.pair(*pair), low != high and (low, high) not in compared
        assert ("not compared directly" in told(answer)) == skipped
        verdicts |= {answer.verdict} if skipped else set()
        if support := re.search(r"Support: in (\d+) of the (\d+) .* with both", told(answer)):
            thirds = sum(
                {tuple(sorted((end, third))) for end in (low, high)} <= compared
                for third in range(len(run.family))
            )
            assert int(support[1]) <= int(support[2]) == thirds
            verdicts.add("supported")
    assert verdicts >= {"never proposed", "indirect", "supported"}


@pytest.mark.parametrize("anchored", [False, True])
def test_a_pair_lies_outside_the_band_exactly_when_no_window_held_it(monkeypatch, anchored):
    computed = []

    def watched(*arguments):
        computed[:] = found = windows.windows_for(*arguments)
        return found

    for module in (gathering, posterior_stages):
        monkeypatch.setattr(module, "windows_for", watched)
    run = long_run.__wrapped__(anchored)
    explainer, seen = Explainer(run), set()
    _, _, left, right, top, bottom = np.array(computed).T
    for one, other in near_the_band(run, 60):
        answer = explainer.pair(other, one)
        inside = np.any((top <= one) & (one < bottom) & (left <= other) & (other < right))
        assert bool(re.search("outside the band|rules it out", told(answer))) != inside
        seen.add(inside)
    assert seen == {False, True}


def test_a_run_that_recorded_no_band_is_told_of_none():
    run = replace(long_run(anchored=False), bands=Bands())
    assert not any("band" in told(Explainer(run).pair(*pair)) for pair in near_the_band(run, 20))
