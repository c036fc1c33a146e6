"""The shipped queries say what the record and `explain` say."""

import html
import json
import re
import secrets
from itertools import pairwise

import numpy as np
import pytest
from neo4j import graph

from graphalign.algorithms.arrays import NONE
from graphalign.audit.browser import filled_in, literal, parameters_of
from graphalign.audit.doubts import places_in
from graphalign.audit.explain import Explainer
from graphalign.methods import CLASSIC_METHODS
from graphalign.model.alignment import Alignment
from graphalign.model.decisions import Action
from graphalign.model.graph import Fate
from graphalign.model.history import banned_sites, ever_had
from graphalign.store.connection import Connection
from graphalign.store.graph.catalogue import delete_run
from graphalign.store.graph.schema import EDGE_TYPES
from graphalign.store.graph.store import Neo4jStore
from graphalign.store.queries import cypher, named_queries
from tests.support.auditing import KINDS_OF_RUN, telling_pairs, usual_verdicts
from tests.support.commands import EXAMPLES, succeed
from tests.support.exploring import AWKWARD_NAMES, eventful_run, site_names
from tests.support.textbook import classic_run


class Stored:
    def __init__(self, connection, method):
        self.connection, self.name = connection, f"test-{secrets.token_hex(4)}"
        self.run = eventful_run(method)
        self.sites, self.explainer = site_names(self.run), Explainer(self.run)
        Neo4jStore.create(connection, self.name, self.run).commit(self.run)

    def ask(self, query, *sites, **values):
        values |= dict(zip(("site", "other"), (self.sites[site] for site in sites), strict=False))
        return self.connection.read(cypher(query), run=self.name, **values)

    def decisions(self, action):
        return np.flatnonzero(self.run.decisions.action == action).tolist()

    def some_sites(self, count=25):
        return np.random.default_rng(1).choice(len(self.sites), count).tolist()


@pytest.fixture(scope="module", params=KINDS_OF_RUN)
def stored(request, address):
    with Connection(address) as connection:
        stored = Stored(connection, request.param)
        yield stored
        delete_run(connection, stored.name)


def drawn(value):
    """Yield the nodes and relationships in a picture."""
    if isinstance(value, graph.Path):
        yield from (*value.nodes, *value.relationships)
    elif isinstance(value, list):
        for item in value:
            yield from drawn(item)
    elif value is not None:
        yield value


def drawn_edges(rows):
    parts = drawn([row["picture"] for row in rows])
    return {
        p["id"] - 1 for p in parts if isinstance(p, graph.Relationship) and p.type in EDGE_TYPES
    }


def test_why_gives_the_verdict_of_explain(stored):
    pairs = telling_pairs(stored.run, 0, 400)
    pairs += [*banned_sites(stored.run).tolist(), (len(stored.sites) - 1, len(stored.sites) - 2)]
    verdicts = set()
    for one, other in (pair for pair in pairs if pair[0] != pair[1]):
        expected, (row,) = stored.explainer.pair(one, other), stored.ask("why", one, other)
        decision = expected.decisions[0] if expected.decisions else None
        answer = row["aligned"], row["verdict"], row["decision"]
        assert answer == (expected.aligned, expected.verdict, decision), expected.reason
        verdicts.add(row["verdict"])
    assert verdicts >= usual_verdicts(stored.run) - {"indirect"}


@pytest.mark.parametrize("method", CLASSIC_METHODS)
def test_why_knows_a_run_without_a_graph(database, run_name, method):
    run = classic_run(method)
    Neo4jStore.create(database, run_name, run).commit(run)
    sites, explainer, verdicts = site_names(run), Explainer(run), set()
    for other in range(run.family.starts[1], run.family.starts[2]):
        (row,) = database.read(cypher("why"), run=run_name, site=sites[5], other=sites[other])
        assert row["verdict"] == explainer.pair(5, other).verdict
        verdicts.add(row["verdict"])
    assert verdicts == {"aligned", "not chosen"}


def test_why_cut_finds_a_path_as_short_as_explains(stored):
    edges, rng = stored.run.edges, np.random.default_rng(0)
    for edge in rng.permutation(np.flatnonzero(edges.fate == Fate.CUT))[:60]:
        ends = edges.first[edge], edges.second[edge]
        expected, (row,) = stored.explainer.pair(*ends), stored.ask("why-cut", *ends)
        assert row["decision"] == edges.decision[edge] + 1
        assert edge in drawn_edges([row])
        if expected.verdict == "cut":
            steps = expected.witnesses[0].steps
            assert (row["path"][0], row["path"][-1]) == (
                steps[0].first.label,
                steps[-1].second.label,
            )
            assert len(row["path"]) == len(steps) + 1
    never = np.flatnonzero(~ever_had(stored.run, Fate.CUT))[-1]
    assert stored.ask("why-cut", edges.first[never], edges.second[never]) == []


def test_a_cut_has_the_sides_and_edges_on_record(stored):
    decisions, cuts = stored.run.decisions, stored.decisions(Action.CUT)
    for cut in cuts[:: len(cuts) // 40 + 1]:
        rows = stored.ask("cut", decision=cut + 1)
        assert [(row["terminal"], row["residues"]) for row in rows] == [
            (stored.sites[decisions.source[cut]], decisions.source_size[cut]),
            (stored.sites[decisions.sink[cut]], decisions.sink_size[cut]),
        ]
        removed = set(stored.run.effects.by(cut).edge.tolist())
        assert len(drawn_edges(rows) & removed) == min(len(removed), 8) == rows[0]["drawn"]
    costliest = {max(cuts, key=lambda cut: decisions.cost[cut]) + 1} if cuts else set()
    assert {row["decision"] for row in stored.ask("cut", decision=None)} == costliest


def test_the_costliest_decisions_and_drops_are_those_on_record(stored):
    decisions = stored.run.decisions
    ranked = np.argsort(-decisions.cost, kind="stable")
    against = ranked[~np.isin(decisions.action[ranked], (Action.BREAK, Action.RESTORE))]
    assert [row["decision"] - 1 for row in stored.ask("costliest")] == against[:10].tolist()
    assert [(row["decision"] - 1, row["site"]) for row in stored.ask("drops")] == [
        (drop, stored.sites[decisions.subject[drop]])
        for drop in ranked[decisions.action[ranked] == Action.DROP][:3]
    ]


def test_the_ambiguous_components_are_the_smallest_that_were_cut(stored):
    run = stored.run
    subjects = run.decisions.subject[stored.decisions(Action.CUT)].tolist()
    expected = sorted(
        (np.sum(run.sites.component == c), c + 1, subjects.count(c)) for c in set(subjects)
    )
    rows = stored.ask("ambiguous")
    assert [(row["residues"], row["component"], row["cuts"]) for row in rows] == expected[:3]


def test_each_cycle_is_one_of_the_succession_graph(stored):
    steps = stored.run.successions
    broken_by = dict(
        zip(zip(steps.source + 1, steps.target + 1, strict=True), steps.broken_by, strict=True)
    )
    rows = stored.ask("cycles")
    assert len(rows) == min(5, np.sum(steps.broken_by != NONE))
    for row in rows:
        assert set(pairwise(row["cycle"])) <= set(broken_by)
        assert broken_by[row["cycle"][-1], row["cycle"][0]] + 1 == row["decision"]


def test_a_window_shows_the_columns_of_the_alignment(stored):
    columns = list(zip(*Alignment.of(stored.run).values(), strict=True))
    for start in range(0, len(columns), 9):
        assert [row["residues"] for row in stored.ask("window", column=start + 1)] == [
            "".join(column).replace("-", "")
            for column in columns[start : start + 3]
            if set(column) != {"-"}
        ]


def test_the_weakest_columns_have_the_least_confidence(stored):
    sites, ranked = stored.run.sites.take(stored.run.family.original_site), []
    for column in range(sites.column.max() + 1):
        members = sites.take(sites.column == column)
        if 2 * (len(members) - len(set(members.group)) + 1) >= len(stored.run.family):
            ranked.append(members.confidence.mean() / 1000)
    found = [row["confidence"] for row in stored.ask("weakest-columns")]
    assert found == pytest.approx(sorted(ranked)[:3], abs=0.001)


def test_a_sites_neighbourhood_and_order_are_on_record(stored):
    run = stored.run
    for site in stored.some_sites():
        original = run.family.original_site[site]
        own = np.flatnonzero((run.edges.first == original) | (run.edges.second == original))
        heaviest = own[np.argsort(-run.edges.weight[own], kind="stable")][:40]
        assert drawn_edges(stored.ask("site", site)) == set(heaviest.tolist())
        near = np.flatnonzero(
            (abs(np.arange(len(run.sites)) - original) <= 5)
            & (run.family.distinct.sequence_of == run.family.sequence_of[original])
            & (run.sites.candidate != NONE)
        )
        assert [(row["site"], row["candidate"] - 1) for row in stored.ask("order", site)] == [
            (stored.sites[neighbour], run.sites.candidate[neighbour]) for neighbour in near
        ]


def test_every_crossing_is_an_aligned_pair_that_rules_the_pair_out(stored):
    group, found = stored.run.sites.group, 0
    for one, other in telling_pairs(stored.run, 2, 60):
        originals = stored.run.family.original_site[[one, other]]
        for row in stored.ask("crossings", one, other):
            left, right = stored.sites.index(row["site"]), stored.sites.index(row["other"])
            assert group[left] == group[right]
            assert group[originals[0]] != group[originals[1]]
            assert np.sign(left - originals[0]) != np.sign(right - originals[1])
            found += 1
    assert found


def test_every_picture_is_small_enough_to_read(stored):
    one, other = stored.run.edges.first[-1], stored.run.edges.second[-1]
    for name in set(named_queries()) - {"runs", "pin", "ban", "annotate", "suspects"}:
        rows = stored.ask(
            name, one, other, column=30, decision=None, other_run=stored.name, sequence="one"
        )
        parts = set(drawn([row["picture"] for row in rows]))
        assert sum(isinstance(part, graph.Node) for part in parts) <= 150, name
        assert bool(parts) == bool(rows), name


def test_the_doubts_are_those_of_the_command(stored):
    places, rows = places_in(stored.run, 5), stored.ask("doubts")
    assert [(row["stretch"], row["belongs_with"]) for row in rows] == [p.rival for p in places]
    edges, column = stored.run.edges, stored.run.sites.column
    for row in rows:
        drawn_ones = list(drawn_edges([row]))
        assert np.any(column[edges.first[drawn_ones]] != column[edges.second[drawn_ones]])


def test_the_guide_has_something_to_show_at_every_step(database, run_name, tmp_path):
    succeed("align", EXAMPLES / "proteins.fa", "--method", "mincut", "--neo4j", "--name", run_name)
    succeed("browse", run_name, "protB1:75", "protC2:53", "--files", tmp_path)
    guide = html.unescape((tmp_path / "guide.html").read_text())
    setting, *steps = re.findall(r'(?s)runnable">(.*?)</pre>', guide)
    values = database.read(f"RETURN {setting.removeprefix(':param')} AS map")[0]["map"]
    assert values["run"] == run_name
    for step in steps:
        assert database.write(step, **values), step
    assert [row["kind"] for row in database.read(cypher("curation"), run=run_name)] == ["pin"]
    succeed("resume", run_name)
    before, after = database.read(cypher("side-by-side"), **values)
    assert values["other"] not in before["partners"]
    assert values["other"] in after["partners"]


def test_no_query_has_a_sign_that_would_cut_its_link_short():
    values = dict.fromkeys(("run", "other_run", "site", "other", "sequence", "note"), "a&b#c") | {
        "column": 1,
        "decision": 1,
    }
    assert [name for name in named_queries() if set("&#") & set(filled_in(name, values))] == []


def test_a_ban_made_in_cypher_is_one_that_the_command_line_sees(database, run_name):
    succeed("align", EXAMPLES / "proteins.fa", "--neo4j", "--name", run_name)
    for _ in range(2):
        database.write(cypher("ban"), run=run_name, site="protB1:9", other="protA1:10")
    (ban,) = json.loads(succeed("ban", run_name, "--list", "--json"))
    assert {"protA1:10", "protB1:9"} <= set(ban.values())


@pytest.mark.parametrize("text", [*AWKWARD_NAMES, "\\", "\\\\u0041", "a\nb // c", "' OR true //"])
def test_a_literal_stays_text(database, text):
    assert database.read(f"RETURN {literal(text)} AS text") == [{"text": text}]
    assert not set(literal(text)) & set("&#;\n")


def test_queries_take_only_the_parameters_that_the_commands_can_check():
    used = {key for name in named_queries() for key in parameters_of(name)}
    assert used == {"run", "other_run", "site", "other", "column", "decision", "sequence", "note"}
