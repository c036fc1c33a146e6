import subprocess
import sys
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from graphalign.algorithms.arrays import NONE, ids
from graphalign.audit.verify import verify
from graphalign.audit.verify.completion import Order
from graphalign.audit.verify.cuts import ARCS_PER_BATCH, shortfalls
from graphalign.audit.verify.replay import Replay
from graphalign.errors import InputError
from graphalign.model.constraints import Constraints, Pair
from graphalign.model.decisions import Action, Cause
from graphalign.model.graph import Fate
from graphalign.model.history import joins_of
from graphalign.model.settings import STOPS
from tests.support.auditing import (
    METHODS,
    curated_run,
    edited,
    place_of,
    plain_run,
    refined_run,
)
from tests.support.families import family_of_lengths, run_method, tangled_sequences
from tests.support.oracles import consistent_pairs, is_consistent


def assert_sound(run):
    checks = verify(run)
    assert [fault for check in checks for fault in check.faults] == []
    return [check.name for check in checks]


def assert_named(run, check, fault):
    last = verify(run)[-1]
    assert last.name == check, last
    assert any(fault in text for text in last.faults), last


def first(run, action):
    return int(np.flatnonzero(run.decisions.action == action)[0])


def with_fate(run, fate):
    return int(np.flatnonzero(run.edges.fate == fate)[0])


@pytest.mark.parametrize("method", METHODS)
def test_true_records_pass(method):
    assert assert_sound(curated_run(method))[-1] == "columns"
    for seed in range(1, 5):
        assert_sound(plain_run(method, seed))
    assert_sound(run_method(tangled_sequences(5, molecule="dna"), method, molecule="dna"))
    for sequences in (["MKV"], ["MKV", "MKV"], ["W", "P"]):
        assert_sound(run_method(sequences, method))


@pytest.mark.parametrize(
    "options",
    [{"cycles": "threshold"}, {"cycles": "hybrid"}, {"terminals": "degree"}, {"capacity": "unit"}],
)
def test_every_rule_passes(options):
    for seed in range(3):
        assert_sound(plain_run("mincut", seed, **options))


def test_a_stopped_run_is_checked_as_far_as_it_went():
    reached = [assert_sound(plain_run("mincut", stop_after=stop))[-1] for stop in STOPS]
    assert reached == ["fates", "components", "flows", "drops"]


def test_a_check_that_cannot_fit_is_refused_before_it_takes_the_memory(monkeypatch):
    monkeypatch.setattr("graphalign.audit.verify.completion.available_memory", lambda: 1000)
    with pytest.raises(InputError, match=r"among 8 sequences takes .* larger machine"):
        verify(plain_run("dialign"))


def test_no_kernel_is_loaded():
    program = (
        "import sys, graphalign.audit.verify, graphalign.audit.explain.fetch; print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, check=True).stdout
    assert b"scipy.sparse.csgraph" in loaded.split()
    assert not {b"numba", b"graphalign.columns", b"graphalign.evidence"} & set(loaded.split())


@pytest.mark.parametrize("seed", range(5))
def test_the_order_is_that_of_the_definition(seed):
    family = family_of_lengths([5, 6, 4, 5])
    accepted, order = (
        consistent_pairs(np.random.default_rng(seed), family, 14),
        Order(family, np.arange(family.site_count)),
    )
    for pair in accepted:
        order.join(*pair)
    pairs = ids(np.argwhere(family.sequence_of[:, None] < family.sequence_of))
    fits = [is_consistent(family, [*accepted, tuple(pair)]) for pair in pairs.tolist()]
    assert (~order.separates(*pairs.T)).tolist() == fits


@pytest.mark.parametrize("budget", [1, ARCS_PER_BATCH])
def test_the_flows_are_those_of_networkx(budget, monkeypatch):
    monkeypatch.setattr("graphalign.audit.verify.cuts.ARCS_PER_BATCH", budget)
    run = curated_run("mincut")
    cuts, edges, expected = np.flatnonzero(run.decisions.action == Action.CUT), run.edges, {}
    for cut in cuts:
        present = np.isin(edges.level, range(run.decisions.level[cut]))
        present[run.effects.edge[run.effects.decision < cut]] = False
        graph = nx.Graph()
        for edge in np.flatnonzero(present):
            ends = edges.first[edge], edges.second[edge]
            had = graph.get_edge_data(*ends, {"capacity": 0})["capacity"]
            graph.add_edge(*ends, capacity=had + int(edges.weight[edge]))
        expected[cut] = nx.maximum_flow_value(
            graph, run.decisions.source[cut], run.decisions.sink[cut]
        )
    greedy = edited(run, "decisions", cuts, cost=10**8)
    assert len(cuts) > 10
    assert dict(shortfalls(Replay(greedy), cuts)) == expected


def rewritten(run, effects):
    """Swap in other effects, with the fates and costs that hide the change."""
    blank = run.edges.having(fate=Fate.KEPT, decision=NONE)
    edges = blank.updated(effects.edge, fate=effects.fate, decision=effects.decision)
    weight = np.bincount(effects.decision, run.edges.weight[effects.edge], len(run.decisions))
    cost = np.where(run.decisions.action == Action.BREAK, run.decisions.cost, weight)
    return replace(run, edges=edges, effects=effects, decisions=run.decisions.having(cost=cost))


def forgetting(run, edge):
    return rewritten(run, run.effects.take(run.effects.edge != edge))


class TestTampering:
    @pytest.fixture
    def run(self):
        return curated_run("mincut")

    def test_a_fate_without_a_decision(self, run):
        edge = with_fate(run, Fate.KEPT)
        assert_named(edited(run, "edges", edge, fate=Fate.CUT), "fates", f"edge {edge + 1} (")

    def test_an_edge_that_points_to_another_decision(self, run):
        tampered = edited(run, "edges", with_fate(run, Fate.CUT), decision=0)
        assert_named(tampered, "fates", "does not point to the last decision")

    def test_an_edge_with_two_fates(self, run):
        dropped = np.flatnonzero(run.effects.fate == Fate.DROPPED)[0]
        tampered = edited(run, "effects", dropped, edge=with_fate(run, Fate.CUT))
        assert_named(tampered, "fates", "from cut to dropped")

    def test_an_edge_off_its_fragment(self, run):
        tampered = edited(run, "edges", 20, second=run.edges.second[20] + 1)
        assert_named(tampered, "fates", "edge 21 (")

    def test_a_cost(self, run):
        cut = first(run, Action.CUT)
        assert_named(edited(run, "decisions", cut, cost=1), "fates", f"cut {cut + 1} claims")

    def test_a_component(self, run):
        site = np.flatnonzero(run.sites.component != np.arange(len(run.sites)))[0]
        assert_named(edited(run, "sites", site, component=site), "components", "is not in the")

    @pytest.mark.parametrize(
        ("change", "fault"),
        [
            ({"sink": NONE}, "are not two sites of one sequence"),
            ({"subject": 10**6}, "names the wrong component"),
            ({"level": 0}, "before it was brought in"),
            ({"source_size": 999}, "really have"),
        ],
    )
    def test_the_record_of_a_cut(self, run, change, fault):
        assert_named(edited(run, "decisions", first(run, Action.CUT), **change), "cuts", fault)

    def test_a_cut_that_leaves_an_edge(self, run):
        tampered = forgetting(run, run.effects.by(first(run, Action.CUT)).edge[0])
        assert_named(tampered, "cuts", "does not separate")

    def test_a_cut_that_is_not_the_lightest(self, run):
        cut = first(run, Action.CUT)
        heavier = edited(run, "edges", run.effects.by(cut).edge[0], weight=10**6)
        assert_named(rewritten(heavier, run.effects), "flows", f"cut {cut + 1} weighs")

    def test_a_candidate(self, run):
        site = np.flatnonzero(run.sites.candidate != NONE)[-1]
        assert_named(
            edited(run, "sites", site, candidate=0), "candidates", "is not in the candidate"
        )

    def test_a_succession(self, run):
        assert_named(edited(run, "successions", 0, weight=99), "candidates", "the succession from")

    def test_a_cycle_that_is_left(self, run):
        broken = np.flatnonzero(run.successions.broken_by != NONE)[0]
        assert_named(
            edited(run, "successions", broken, broken_by=NONE), "breaks", "a cycle is left"
        )

    def test_a_break_on_no_cycle(self, run):
        graph, tangle, decision = run.successions, run.candidates.tangle, first(run, Action.BREAK)
        innocent = np.flatnonzero(tangle[graph.source] != tangle[graph.target])[0]
        tampered = edited(run, "successions", innocent, broken_by=decision)
        assert_named(tampered, "breaks", f"break {decision + 1} is not the lightest edge of any")

    def test_a_threshold_that_is_too_high(self):
        run = plain_run("mincut", cycles="threshold")
        tampered = edited(run, "decisions", first(run, Action.BREAK), threshold=9)
        assert_named(tampered, "breaks", "goes further than any cycle demands")

    def test_a_drop_of_another_site(self, run):
        drop = first(run, Action.DROP)
        assert_named(edited(run, "decisions", drop, subject=-7), "drops", f"drop {drop + 1} and")

    def test_a_drop_beside_another_path(self, run):
        drop = first(run, Action.DROP)
        tampered = edited(run, "decisions", drop, sink=run.decisions.subject[drop])
        assert_named(tampered, "drops", f"drop {drop + 1} does not name the path")

    def test_a_needless_drop(self):
        run = plain_run("mincut", stop_after="paths")
        edges, drop = run.edges, len(run.decisions)
        site = np.flatnonzero((run.sites.candidate != NONE) & (run.sites.dropped_by == NONE))[5]
        at_site = (edges.first == site) | (edges.second == site)
        lost = np.flatnonzero(at_site & edges.holds & (edges.level != NONE))
        decision = run.decisions.of(
            action=Action.DROP, subject=[site], cost=edges.weight[lost].sum()
        )
        tampered = run.deciding(decision, run.effects.of(decision=0, edge=lost, fate=Fate.DROPPED))
        assert_named(
            edited(tampered, "sites", site, dropped_by=drop), "drops", "its longest path has"
        )

    def test_a_missing_join(self, run):
        tampered = edited(run, "edges", joins_of(run)[-1], turn=NONE)
        assert_named(tampered, "joins", "was accepted, but its sites were not joined")

    def test_a_join_that_crosses(self, run):
        apart = run.sites.group[run.edges.first] != run.sites.group[run.edges.second]
        edge = np.flatnonzero(apart & (run.edges.fate == Fate.CUT))[0]
        tampered = edited(run, "edges", edge, turn=len(joins_of(run)))
        assert_named(tampered, "joins", "the joins contradict the order")

    @pytest.mark.parametrize("method", METHODS)
    def test_a_refusal_that_nothing_blocked(self, method):
        run = plain_run(method)
        refusal = first(run, Action.REFUSAL)
        edges = run.effects.by(refusal).edge
        assert_named(
            edited(run, "edges", edges, turn=0), "refusals", f"refusal {refusal + 1} turns"
        )
        assert_named(edited(run, "edges", edges, turn=10**6), "refusals", "at no turn")

    def test_an_edge_that_should_have_been_restored(self):
        run = plain_run("mincut", 1)
        edge = np.flatnonzero((run.edges.fate == Fate.RESTORED) & (run.edges.turn == NONE))[0]
        restoring = (run.effects.edge == edge) & (run.effects.fate == Fate.RESTORED)
        assert_named(rewritten(run, run.effects.take(~restoring)), "refusals", "was not restored")

    def test_a_ban_that_nobody_asked_for(self, run):
        tampered = replace(run, constraints=replace(run.constraints, bans=()))
        assert_named(tampered, "refusals", "breaks no such ban")

    def test_a_group_that_no_move_explains(self, run):
        site = np.flatnonzero(run.sites.group != np.arange(len(run.sites)))[-1]
        assert_named(edited(run, "sites", site, group=site), "moves", "but nothing moved it")

    def test_a_move(self):
        run = refined_run()
        assert_sound(run)
        move, doubted = (
            np.flatnonzero((run.decisions.action == Action.MOVE) & (run.decisions.cause == why))[0]
            for why in (Cause.REALIGNED, Cause.TOO_DOUBTFUL)
        )
        movers, doubtful = run.sites.moved_by == move, run.sites.moved_by == doubted
        unparted = run.effects.take(
            np.arange(len(run.effects)) != np.argmax(run.effects.fate == Fate.PARTED)
        )
        for tampered, fault in (
            (
                edited(run, "sites", movers, moved_by=NONE),
                f"move {move + 1} and the sites disagree",
            ),
            (edited(run, "decisions", move, subject=0), "are not the set that it names"),
            (edited(run, "decisions", move, cause=7), "gives no reason"),
            (edited(run, "sites", doubtful, confidence=900), "is called too doubtful"),
            (rewritten(run, unparted), "was parted"),
        ):
            assert_named(tampered, "moves", fault)

    def test_a_column(self, run):
        site = np.flatnonzero(run.sites.group != np.arange(len(run.sites)))[-1]
        tampered = edited(run, "sites", site, column=run.sites.column[site] - 1)
        assert_named(tampered, "columns", "in another column")

    def test_an_empty_column(self, run):
        tampered = replace(run, sites=run.sites.having(column=run.sites.column + 1))
        assert_named(tampered, "columns", "column 1 is empty")

    def test_a_pin_or_a_ban_that_is_not_honoured(self):
        run = plain_run("mincut")
        join = joins_of(run)[0]
        aligned = Pair.of(
            *(place_of(run, end[join]) for end in (run.edges.first, run.edges.second))
        )
        banning, pinning = Constraints(bans=(aligned,)), Constraints(pins=(Pair(0, 0, 1, 60),))
        assert_named(replace(run, constraints=banning), "columns", "banned, but share a column")
        assert_named(replace(run, constraints=pinning), "columns", "pinned, but not aligned")
