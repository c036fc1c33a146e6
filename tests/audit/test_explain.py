import json
from collections import Counter
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

import graphalign
from graphalign.algorithms.arrays import NONE
from graphalign.audit.explain import Explainer, Verdict
from graphalign.errors import InputError, UsageError
from graphalign.model.constraints import Constraints, Pair
from graphalign.model.contraction import blocking_chain
from graphalign.model.decisions import Action
from graphalign.model.graph import Fate
from graphalign.model.history import banned_sites, joins_of
from tests.support.auditing import (
    KINDS_OF_RUN,
    METHODS,
    audited_run,
    curated_run,
    doubting_run,
    edited,
    plain_run,
    telling_pairs,
    usual_verdicts,
)
from tests.support.families import family_of_lengths, run_method, tangled_sequences
from tests.support.oracles import consistent_pairs, groups_of, is_consistent, pairs_of
from tests.support.properties import rows_of

ALIGNING = {"aligned", "indirect", "anchored", "restored", "joined", "copy"}
EXPECTED = {
    "dialign": {"refused"},
    "mincut": {"refused", "cut", "dropped", "restored"},
    "posterior": {"refused", "outvoted"},
    "doubting": {"refused", "doubtful"},
    "refined": {"parted", "joined", "doubtful"},
    "adding": {"refused", "given"},
    "merging": {"refused", "given"},
    "assessed": {"given", "doubtful"},
}


def ends(step):
    return step.first.id - 1, step.second.id - 1


def given_place(run, site):
    """Return which given alignment holds a site, and in which of its columns."""
    for number, given in enumerate(run.constraints.given):
        for column in given.columns[run.family.sites_in_rows(given.rows) == site]:
            return number, column
    return None


def check_steps(run, witness, together):
    """Each step is true of the graph, and starts where the last one ended."""
    sequence_of = run.family.sequence_of
    for step in witness.steps:
        one, other = ends(step)
        if step.relation == "edge":
            edge = run.edges.take([step.edge - 1])
            assert pairs_of(edge.first, edge.second) == [(min(one, other), max(one, other))]
            assert step.fate == Fate(edge.fate[0]).name.lower()
        elif step.relation == "precedes":
            assert sequence_of[one] == sequence_of[other]
            assert one < other
        elif step.relation == "aligned":
            assert together[one] == together[other] != NONE
        elif step.relation in ("given with", "given before"):
            (ours, here), (theirs, there) = given_place(run, one), given_place(run, other)
            assert ours == theirs
            assert here == there if step.relation == "given with" else here < there
        else:
            assert sorted((one, other)) in banned_sites(run).tolist()
    if witness.kind != "edges":
        assert all(early.second == late.first for early, late in pairwise(witness.steps))


def groups_for(run, witness):
    if witness.kind == "cycle":
        return run.sites.candidate
    if witness.turn is None:
        return run.sites.group
    joins = run.edges.take(joins_of(run)[: witness.turn])
    ties = run.contraction.tying(joins.first, joins.second)
    return groups_of(run.family.distinct, pairs_of(*ties))


def check_cut(run, answer, sites):
    cut, path = answer.decisions[answer.verdict == "restored"] - 1, answer.witnesses[0].steps
    assert ends(path[0])[0] == run.decisions.source[cut]
    assert ends(path[-1])[1] == run.decisions.sink[cut]
    edges = np.array([step.edge - 1 for step in path])
    assert np.isin(run.edges.level[edges], range(run.decisions.level[cut])).all()
    assert not np.isin(edges, run.effects.edge[run.effects.decision < cut]).any()
    crossing = [set(ends(step)) for step in path if step.edge - 1 in run.effects.by(cut).edge]
    assert crossing == [sites]
    assert f"of weight {run.decisions.cost[cut] / 1000:g}," in " ".join(answer.details)


def check_obstacle(run, witness, sites):
    """A chain orders the pair itself, or else a pair on the same diagonal, or crosses a ban."""
    start, end = ends(witness.steps[0])[0], ends(witness.steps[-1])[1]
    assert {"precedes", "given before", "banned"} & {step.relation for step in witness.steps}
    if witness.turn is None:
        assert {start, end} == sites
    else:
        assert abs(start - end) == max(sites) - min(sites)
        direct = (run.edges.first == min(sites)) & (run.edges.second == max(sites))
        assert witness.turn in run.edges.turn[direct]


def check_answer(run, answer, one, other):
    sites = set(run.family.original_site[[one, other]].tolist())
    fates = run.edges.fate[(run.edges.first == min(sites)) & (run.edges.second == max(sites))]
    if answer.verdict in ("cut", "dropped", "refused", "restored"):
        assert Fate[answer.verdict.upper()] in fates
    assert answer.verdict not in ("never proposed", "outvoted") or not len(fates)
    for witness in answer.witnesses:
        check_steps(run, witness, groups_for(run, witness))
        if witness.kind == "chain":
            check_obstacle(run, witness, sites)
        if witness.kind == "cycle":
            assert witness.steps[0].first == witness.steps[-1].second
    if answer.verdict in ("aligned", "indirect", "anchored"):
        path = answer.witnesses[0].steps
        assert {ends(path[0])[0], ends(path[-1])[1]} == sites
        assert {step.fate for step in path if step.edge} <= {"kept", "restored", "parted"}
    if answer.verdict in ("cut", "restored") and answer.witnesses[0].kind == "path":
        check_cut(run, answer, sites)
    if answer.verdict == "doubtful":
        assert f"share column {answer.sites[0].column}," in answer.reason
        assert answer.sites[0].column == answer.sites[1].column
        assert run.sites.confidence[list(sites)].max() > 0
        assert run.sites.confidence[list(sites)].min() < 1000 * run.settings.min_confidence
    if answer.verdict in ("parted", "joined"):
        assert answer.decisions[0] - 1 in run.sites.moved_by[list(sites)]


def cell_of(rows, residue):
    return rows[int(residue.name[1:]) - 1][residue.column - 1]


@pytest.mark.parametrize("kind", [*KINDS_OF_RUN, "merging"])
def test_a_thousand_pairs_agree_with_the_alignment_and_have_true_witnesses(kind):
    run, seen = audited_run(kind), Counter()
    explainer, rows = Explainer(run), rows_of(run, "aligned")
    outvoted = np.column_stack([run.outvoted.first, run.outvoted.second])[:20].tolist()
    for one, other in telling_pairs(run, 0, 1000) + outvoted:
        answer = explainer.pair(one, other)
        first, second = answer.sites
        letters = cell_of(rows, first) + cell_of(rows, second)
        assert letters.upper() == first.letter + second.letter
        assert answer.aligned == (first.column == second.column and letters.isupper())
        if answer.verdict == "given":
            places = [given_place(run, site) for site in run.family.original_site[[one, other]]]
            assert places[0][0] == places[1][0]
            assert answer.aligned == (places[0] == places[1])
        else:
            assert answer.aligned == (answer.verdict in ALIGNING)
        check_answer(run, answer, one, other)
        seen[answer.verdict] += 1
    assert usual_verdicts(run) | EXPECTED[kind] <= set(seen)


@pytest.mark.parametrize("cycles", ["tangles", "threshold", "hybrid"])
def test_each_drop_has_a_cycle_unless_a_blanket_rule_made_it(cycles):
    run = plain_run("mincut", cycles=cycles)
    explainer, dropped = Explainer(run), np.flatnonzero(run.sites.dropped_by != NONE)
    assert len(dropped)
    for site in dropped:
        answer = explainer.site(site)
        found = [witness for witness in answer.witnesses if witness.kind == "cycle"]
        assert found or (cycles != "tangles" and "lay on no cycle" in " ".join(answer.details))
        for cycle in found:
            check_steps(run, cycle, run.sites.candidate)
            assert cycle.steps[0].first == cycle.steps[-1].second


@pytest.mark.parametrize("kind", KINDS_OF_RUN)
def test_a_story_lists_every_edge_of_its_site(kind):
    run = audited_run(kind)
    explainer, rows = Explainer(run), rows_of(run, "aligned")
    for site in range(0, run.family.site_count, 3):
        answer, own = explainer.site(site), run.family.original_site[site]
        assert answer.aligned == cell_of(rows, answer.sites[0]).isupper()
        assert answer.aligned == (answer.verdict == Verdict.ALIGNED)
        listed = [s.edge - 1 for w in answer.witnesses if w.kind == "edges" for s in w.steps]
        touching = (run.edges.first == own) | (run.edges.second == own)
        assert sorted(listed) == np.flatnonzero(touching).tolist()
        assert json.loads(json.dumps(answer.as_json()))["reason"] == answer.reason


def test_the_excerpt_is_a_piece_of_the_alignment_with_the_sites_marked():
    run = curated_run("mincut")
    explainer, rows = Explainer(run), rows_of(run, "aligned")
    for one, other in telling_pairs(run, 1, 100):
        answer = explainer.pair(one, other)
        for row in answer.excerpt.rows:
            whole = rows[int(row.name[1:]) - 1]
            assert row.letters == tuple(whole[a - 1 : b] for a, b in answer.excerpt.windows)
        marked = [
            above[place].upper()
            for above, line in pairwise(answer.excerpt.lines())
            for place, mark in enumerate(line)
            if mark == "^"
        ]
        assert sorted(marked) == sorted(site.letter for site in answer.sites)


@pytest.mark.parametrize("seed", range(8))
def test_a_chain_is_found_exactly_when_a_pair_would_be_inconsistent(seed):
    rng, family = np.random.default_rng(seed), family_of_lengths([5, 6, 4, 5])
    accepted = consistent_pairs(rng, family, 14)
    group = np.array(groups_of(family, accepted))
    order = nx.DiGraph()
    for one, other in np.ndindex(len(group), len(group)):
        if family.sequence_of[one] == family.sequence_of[other] and one < other:
            order.add_edge(one, other, weight=0)
        elif group[one] == group[other]:
            order.add_edge(one, other, weight=1)
    for one, other in np.argwhere(family.sequence_of[:, None] < family.sequence_of).tolist():
        chain = blocking_chain(family, group, one, other)
        assert bool(chain) != is_consistent(family, [*accepted, (one, other)])
        if chain:
            fewest = nx.shortest_path_length(order, chain[0], chain[-1], "weight")
            assert nx.path_weight(order, chain, "weight") == fewest


def test_a_pair_that_fell_with_its_fragment_is_told_so():
    run = plain_run("dialign")
    explainer, refused = Explainer(run), run.edges.take(run.edges.fate == Fate.REFUSED)
    answers = (explainer.pair(*pair) for pair in pairs_of(refused.first, refused.second))
    answer = next(a for a in answers if "with the rest of its fragment" in a.reason)
    joins = run.edges.take(joins_of(run)[: answer.witnesses[0].turn])
    pair = tuple(site.id - 1 for site in answer.sites)
    assert is_consistent(run.family, [*pairs_of(joins.first, joins.second), pair])


def test_lone_residues_in_one_column_are_not_aligned():
    answer = graphalign.align({"a": "WW", "b": "PP"}, "dialign").explain("a:1", "b:1")
    assert (answer.aligned, answer.verdict) == (False, Verdict.NEVER_PROPOSED)
    assert "Both stand in column 1 only because" in answer.details[-1]


def test_a_site_that_was_placed_but_doubted_is_told_so_with_or_without_a_move():
    run = doubting_run()
    sure = curated_run("posterior", min_confidence=0.0).sites
    explainer, size = Explainer(run), np.bincount(sure.group)[sure.group]
    copied = np.isin(np.arange(len(sure)), run.family.original_site[len(sure) :])
    doubted = (size > 1) & ~copied & (sure.confidence < round(1000 * run.settings.min_confidence))
    assert set(run.sites.moved_by[doubted] == NONE) == {False, True}
    for site in range(len(sure)):
        story = explainer.site(site)
        assert ("too doubtful" in story.reason) == doubted[site]
        assert ("of --min-confidence" in " ".join(story.details)) == doubted[site]
        for other in np.flatnonzero(doubted[site] & (sure.column == sure.column[site])):
            answer = explainer.pair(site, other)
            if other != site:
                assert (answer.verdict == "doubtful") == (sure.group[site] == sure.group[other])
                assert (answer.verdict == "doubtful") != ("save room" in " ".join(answer.details))


def test_a_copy_follows_its_original():
    explainer = Explainer(curated_run("mincut"))
    assert explainer.explain("s8:5", "s9:5").verdict == Verdict.COPY
    assert explainer.explain("s8:5", "s9:6").verdict == Verdict.SAME_SEQUENCE
    copy, original = (explainer.explain(site, "s1:20") for site in ("s9:20", "s8:20"))
    assert copy.details[0].startswith("s9 is a copy of s8")
    assert (copy.verdict, copy.witnesses) == (original.verdict, original.witnesses)


@pytest.mark.parametrize("method", METHODS)
def test_pins_anchors_and_bans_are_named(method):
    explainer = Explainer(curated_run(method))
    assert explainer.explain("s4:61", "s5:59").reason.endswith("a pin demands it.")
    assert explainer.explain("s2:31", "s3:31").reason.endswith("anchor 1 demands it.")
    overruled = explainer.explain("s2:29", "s3:37")
    assert overruled.verdict == Verdict.REFUSED
    assert overruled.details[0].startswith("Proposed by anchor 2")
    banned = (f"s{row + 1}:{at + 1}" for row, at in curated_run(method).constraints.bans[0].ends)
    assert explainer.explain(*banned).reason.endswith("a ban keeps them apart.")


def test_a_ban_is_traced_through_a_third_sequence():
    letters = "MKVLAWGIHCDEFYRT"
    banning = Constraints(bans=(Pair(0, 5, 1, 5),))
    run = run_method([letters, letters + "P", letters + "G"], "dialign", constraints=banning)
    answers = [Explainer(run).explain("s3:6", site) for site in ("s1:6", "s2:6")]
    (stopped,) = (answer for answer in answers if not answer.aligned)
    assert stopped.verdict == Verdict.BANNED
    assert sorted(step.relation for step in stopped.witnesses[0].steps) == ["aligned", "banned"]


def test_bad_questions_get_a_remedy():
    explainer = Explainer(plain_run("mincut"))
    with pytest.raises(InputError, match="the nearest names: s1"):
        explainer.explain("s11:3")
    with pytest.raises(InputError, match="has positions 1 to"):
        explainer.explain("s1:3", "s2:999")
    with pytest.raises(UsageError, match="write NAME:POSITION"):
        explainer.explain("s1")
    with pytest.raises(InputError, match="graphalign resume"):
        Explainer(run_method(tangled_sequences(0), "mincut", stop_after="cuts"))


def test_a_record_without_a_witness_is_sent_to_verify():
    run = plain_run("dialign")
    refusal = np.flatnonzero(run.decisions.action == Action.REFUSAL)[-1]
    edges = run.effects.by(refusal).edge
    explainer = Explainer(edited(run, "edges", edges, turn=0))
    with pytest.raises(InputError, match="graphalign verify"):
        [explainer.pair(run.edges.first[edge], run.edges.second[edge]) for edge in edges]


def test_the_python_interface_explains_and_gives_a_subgraph():
    result = graphalign.align({"a": "MKVLAAGIWHCDE", "b": "MKVLAGIWHCDE"})
    answer = result.explain("a:9", "b:8")
    assert answer.aligned
    assert str(answer).startswith("a:9 (W) and b:8 (W) are aligned in column 9")
    assert result.explain("a:9").reason.startswith("a:9 (W) is aligned with 1 residue")
    assert sum(node.has_label("Site") for node in result.to_py2neo().nodes) == 25


def test_a_step_of_an_earlier_moment_agrees_with_the_answer_for_its_own_pair():
    seen = set()
    for run in map(audited_run, ("mincut", "doubting", "refined")):
        explainer = Explainer(run)
        answers = [explainer.pair(*pair) for pair in telling_pairs(run, 0, 200)]
        for witness in (witness for answer in answers for witness in answer.witnesses):
            is_past = witness.kind == "cycle" or witness.turn is not None
            for step in (step for step in witness.steps if step.relation == "aligned"):
                now = explainer.pair(*ends(step))
                sequel = ": later left doubtful" if now.verdict == "doubtful" else ": later parted"
                sequel = "" if now.aligned else sequel
                verb = "was" if is_past else "is"
                assert str(step) == f"{step.first} {verb} aligned with {step.second}{sequel}"
                seen.add(step.later)
    assert seen == {None, "aligned", "parted", "doubtful"}
