"""`explain` answers with what stands instead, and is true to each pair's own probability."""

import json
from dataclasses import replace

import numpy as np
import pytest

from graphalign.audit.explain import Explainer
from graphalign.evidence.gathering import Comparer
from graphalign.model.decisions import Action
from graphalign.model.graph import Outvoted
from graphalign.runtime.workers import ONE_THREAD
from graphalign.store import runfile
from tests.support.auditing import KINDS_OF_RUN, audited_run, plain_run, telling_pairs
from tests.support.commands import fail, succeed
from tests.support.families import run_method, tangled_sequences


def own_probabilities(run):
    family, pairs = run.family.backbone, run.compared_pairs
    return Comparer.of(family, pairs, ONE_THREAD).gather(ONE_THREAD).matches


def test_no_answer_contradicts_the_pairs_own_probability():
    run, verdicts = plain_run("posterior"), set()
    explainer, matches = Explainer(run), own_probabilities(run)
    for one, other, own in list(zip(*matches, strict=True))[::5]:
        answer = explainer.pair(one, other)
        verdicts.add(answer.verdict)
        if answer.evidence.own is None:
            assert own < 0.05
            assert "probability under 0.05" in " ".join([answer.reason, *answer.details])
        else:
            assert answer.evidence.own == pytest.approx(own, abs=0.00051)
            assert answer.verdict != "never proposed"
            assert f" {answer.evidence.own:g}" in " ".join([answer.reason, *answer.details])
    assert verdicts >= {"outvoted", "never proposed", "refused", "aligned"}


def test_an_outvoted_match_is_told_with_both_numbers():
    run = plain_run("posterior")
    lost = run.outvoted.take([run.outvoted.own.argmax()])
    answer = Explainer(run).pair(lost.first[0], lost.second[0])
    assert answer.verdict == "outvoted"
    assert f"a probability of {lost.own[0] / 1000:g}, and they left it under 0.004" in answer.reason


@pytest.mark.parametrize("kind", KINDS_OF_RUN)
def test_the_rivals_are_what_stands_in_the_columns_and_come_first(kind):
    run, seen = audited_run(kind), 0
    explainer = Explainer(run)
    for pair in telling_pairs(run, 3, 200):
        answer = explainer.pair(*pair)
        for rival in answer.rivals:
            assert rival.first.column == rival.second.column
            if answer.verdict not in ("cut", "banned"):
                assert str(rival.second) in answer.reason.partition(". ")[0]
                seen += 1
    assert seen


def test_a_run_that_kept_no_own_probabilities_claims_nothing_about_them():
    run = plain_run("posterior")
    old = replace(run, recorded_from=0, outvoted=Outvoted(), edges=run.edges.having(own=0))
    answer = Explainer(old).pair(run.outvoted.first[0], run.outvoted.second[0])
    assert "too old to know" in str(answer).replace("\n", " ") or answer.aligned


@pytest.mark.parametrize("kind", KINDS_OF_RUN)
def test_every_decision_is_explained(kind):
    run = audited_run(kind)
    explainer = Explainer(run)
    for action in np.unique(run.decisions.action):
        for decision in np.flatnonzero(run.decisions.action == action)[:40].tolist():
            answer = explainer.decision(decision + 1)
            assert answer.decisions[0] == decision + 1
            assert answer.reason.split()[1] == str(decision + 1)
            if action == Action.CUT:
                assert f"What cut {decision + 1} removed" in [w.caption for w in answer.witnesses]
            if action == Action.BREAK:
                assert [witness.kind for witness in answer.witnesses] == ["cycle"]


def test_the_command_takes_sites_or_a_decision(tmp_path):
    runfile.save(plain_run("mincut"), file := tmp_path / "run.galign")
    row = json.loads(succeed("cuts", file, "--json"))[0]
    answer = json.loads(succeed("explain", file, "--decision", row["decision"], "--json"))
    assert answer["decisions"][0] == row["decision"]
    assert "has decisions 1 to" in fail("explain", file, "--decision", 0)
    assert "or else --decision" in fail("explain", file, status=2)
    assert "or else --decision" in fail("explain", file, "s1:1", "--decision", 1, status=2)
    runfile.save(run_method(tangled_sequences(0), "mincut", stop_after="cuts"), file)
    assert "--save" in fail("explain", file, "s1:1")
