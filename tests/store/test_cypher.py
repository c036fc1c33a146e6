"""The queries: their answers against networkx, and their plans."""

import re
from dataclasses import replace

import neo4j
import networkx as nx
import numpy as np
import pytest

from graphalign.algorithms.arrays import NONE
from graphalign.model.graph import Candidates, Edges, Fate, Fragments, Successions
from graphalign.store.graph.schema import ensure_constraints
from graphalign.store.queries import cypher_folder
from tests.store.graphs import push
from tests.support.families import new_run, related_sequences

FILES = sorted(cypher_folder().rglob("*.cypher"))


def lowest_of_each(sets):
    label = {node: min(members) for members in sets for node in members}
    return [label[node] for node in sorted(label)]


@pytest.mark.parametrize("count", [0, 40, 80, 120, 200, 2000])
def test_components_agree_with_networkx(database, run_name, count):
    rng, run = np.random.default_rng(count), new_run(related_sequences(0, count=4, length=20))
    first, second = np.sort(rng.integers(len(run.sites), size=(2, count)), axis=0)
    fragments = Fragments.of(first=first, second=second, length=1).take(first != second)
    edges = Edges.along(fragments).having(
        level=rng.choice([NONE, 0, 0, 1], len(fragments)),
        fate=rng.choice([Fate.KEPT] * 4 + [Fate.CUT, Fate.REFUSED], len(fragments)),
    )
    in_play = edges.take((edges.level != NONE) & (edges.fate == Fate.KEPT))
    graph = nx.empty_graph(len(run.sites))
    graph.add_edges_from(zip(in_play.first.tolist(), in_play.second.tolist(), strict=True))
    store = push(database, run_name, run.proposing(fragments, edges))
    expected = lowest_of_each(nx.connected_components(graph))
    assert store.components().tolist() == store.components().tolist() == expected


@pytest.mark.parametrize("count", [0, 40, 60, 70, 80, 90, 100, 140, 1500])
def test_tangles_agree_with_networkx(database, run_name, count):
    graph = nx.gnm_random_graph(60, count, seed=count, directed=True)
    source, target = np.reshape(list(graph.edges), (-1, 2)).T
    run = replace(
        new_run(["MKV"]),
        candidates=Candidates.of(position=np.zeros(len(graph))),
        successions=Successions.of(source=source, target=target, weight=1),
    )
    store = push(database, run_name, run)
    expected = lowest_of_each(nx.strongly_connected_components(graph))
    assert store.tangles().tolist() == store.tangles().tolist() == expected


def complaints(database, query):
    """Return what the planner has against a query."""

    def operators(plan):
        yield plan["operatorType"].partition("@")[0]
        for child in plan.get("children", ()):
            yield from operators(child)

    with database._session(neo4j.WRITE_ACCESS) as session:
        summary = session.run(f"EXPLAIN {query}").consume()
    exhaustive = [
        operator
        for operator in operators(summary.plan)
        if re.match("VarLengthExpand|Repeat|Trail", operator) and "Pruning,BFS" not in operator
    ]
    notes = summary.gql_status_objects
    unwelcome = ("DEPRECATION", "HINT")
    return exhaustive + [n.status_description for n in notes if n.raw_classification in unwelcome]


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_no_query_lists_every_trail_or_is_deprecated(database, path):
    ensure_constraints(database)
    assert path.read_text().startswith("// "), "the first line is the query's title"
    assert complaints(database, path.read_text()) == []


@pytest.mark.parametrize(
    "query",
    [
        "MATCH (a:Column)-[:PRECEDES*]->(a) RETURN DISTINCT a",
        "MATCH (a:Site {id: 1})-[:INCIDENT*0..]-(b) RETURN b",
        "MATCH (a:Site {id: 1}) (()-[:INCIDENT]-()-[:CUT]-())+ (b) RETURN b",
        "MATCH (a:Site) RETURN id(a)",
    ],
)
def test_the_check_notices_bad_queries(database, query):
    assert complaints(database, query)
