"""Neo4j gives what the embedded store gives, and keeps all of it."""

from dataclasses import replace

import pytest

from graphalign.errors import InputError
from graphalign.methods import GRAPH_METHODS
from graphalign.model.constraints import Constraints, Pair
from graphalign.model.decisions import Action
from graphalign.model.graph import Comparisons, Fate
from graphalign.model.records import Record
from graphalign.model.run import Run
from graphalign.model.stage import Context
from graphalign.pipeline.execution import advance, in_neo4j
from graphalign.runtime.workers import Workers
from graphalign.store.graph import reader, writer
from graphalign.store.graph.store import Neo4jStore
from tests.store.graphs import SEQUENCES, picture, pull, push, tangled_run
from tests.support.auditing import refined_run
from tests.support.families import continued, new_run


def test_the_shared_family_has_every_decision_of_its_method():
    actions = set(continued(tangled_run()).decisions.action)
    assert actions == set(Action) - {Action.BAN, Action.MOVE}


@pytest.mark.parametrize("method", GRAPH_METHODS)
def test_a_run_is_the_same_through_either_store(database, run_name, method, monkeypatch):
    expected = continued(tangled_run(method))
    push(database, f"{run_name}-pushed", expected)
    monkeypatch.setattr(writer, "BATCH", 200)
    monkeypatch.setattr(reader, "PAGE", 150)
    assert in_neo4j(tangled_run(method), run_name, "", Workers(2)) == expected
    assert pull(database, run_name) == expected
    assert picture(database, run_name) == picture(database, f"{run_name}-pushed")


def test_push_and_pull_lose_nothing(database, run_name):
    records = [
        Record("caf\udce9 \udcff not UTF-8", SEQUENCES[0].lower()),
        Record("a'}) DETACH DELETE n // $run `x`\t\x1b[31m ", SEQUENCES[1] + "*"),
        Record("twin β", SEQUENCES[2]),
        Record("twin", SEQUENCES[2]),
        Record("empty", ""),
        Record("", ""),
    ]
    demands = replace(tangled_run().constraints, bans=(Pair(0, 40, 1, 40),))
    run = replace(
        continued(new_run(records, constraints=demands, method="mincut")),
        comparisons=Comparisons.of(one=[0, 1], other=[2, 3]),
        curation=Constraints(pins=(Pair(0, 1, 3, 1), Pair(1, 5, 2, 9)), bans=(Pair(0, 0, 1, 0),)),
        parent="an earlier run",
    )
    push(database, run_name, run)
    pulled = pull(database, run_name)
    assert pulled == run
    assert pulled.provenance == run.provenance


def test_moves_are_written_over_a_completed_run(database, run_name):
    refined = refined_run()
    assert {Fate.PARTED, Fate.JOINED} <= set(refined.edges.fate)
    start = Run.new(refined.family, refined.settings, refined.constraints)
    push(database, run_name, continued(start, "completion")).commit(refined)
    assert pull(database, run_name) == refined


def test_codons_and_strands_are_kept(database, run_name):
    records = [Record("a", "MK", "ATGaaa", flipped=True), Record("b", "MKV", "ATGAAGGTT")]
    run = continued(new_run(records))
    push(database, run_name, run)
    assert pull(database, run_name) == run


@pytest.mark.parametrize("sequences", [["MKV"], ["", ""], ["MKVLA", "MKVLA"], ["W", "", "C"]])
def test_families_with_no_edges(database, run_name, sequences):
    run = new_run(sequences)
    assert in_neo4j(run, run_name, "", Workers()) == continued(run) == pull(database, run_name)


def test_decisions_are_written_back_as_types_and_labels(database, run_name):
    run = in_neo4j(tangled_run(), run_name, "", Workers(), stop_after="paths")

    def count(pattern):
        query = f"MATCH {pattern} WHERE a.graphalign_run = $run AND a.id > 0 RETURN count(*) AS n"
        return database.read(query, run=run_name)[0]["n"]

    assert count("(a:Site)-[:CUT]->(:Site)") == sum(run.edges.fate == Fate.CUT) > 0
    assert count("(a:Site)-[:INCIDENT]->(:Site)") == sum(run.edges.fate == Fate.KEPT)
    assert count("(a:Column)-[:BROKEN]->(:Column)") == sum(run.successions.broken_by >= 0) > 0
    assert count("(a:Site)-[:DROPPED_FROM]->(:Column)") == sum(run.sites.dropped_by >= 0) > 0
    cuts = sum(run.decisions.action == Action.CUT)
    assert count("(:Site)<-[:SOURCE]-(a:Decision:Cut)-[:SINK]->(:Site)") == cuts


def test_python_works_on_the_components_that_the_database_finds(database, run_name):
    """Python's copy of the run keeps its edges, so only the query can know that they are gone."""
    run = continued(tangled_run(), "fragments")
    store = push(database, run_name, run)
    database.write(
        "MATCH (site:Site {graphalign_run: $run})-[edge:INCIDENT]->() WHERE site.id > 0 "
        "DELETE edge",
        run=run_name,
    )
    component = advance(run, Context(store, Workers()), "components").sites.component
    assert component.tolist() == list(range(len(run.sites)))
    assert len(set(continued(run, "components").sites.component)) < len(run.sites)


def test_python_works_on_the_cycles_that_the_database_finds(database, run_name):
    run = continued(tangled_run(), "successions")
    store = push(database, run_name, run)
    database.write(
        "MATCH (a:Column {graphalign_run: $run, id: $last}), "
        "(b:Column {graphalign_run: $run, id: 1}) CREATE (a)-[:PRECEDES]->(b)-[:PRECEDES]->(a)",
        run=run_name,
        last=len(run.candidates),
    )
    assert advance(run, Context(store, Workers()), "paths").candidates.tangle[-1] == 0
    assert continued(run, "paths").candidates.tangle[-1] != 0


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ("SET run.schema = 99", "schema version 99, newer than this release"),
        ("SET run.manifest = '{'", "is damaged"),
        ("REMOVE run.rows", "is damaged .'rows' is missing"),
        ("DETACH DELETE site", "is damaged .some of its sites are missing"),
        ("SET site.group = 1000000", "is damaged .a value of sites.group"),
        ("SET site.component = 'text'", "is damaged"),
    ],
)
def test_an_edited_run_is_refused_with_the_reason(database, run_name, edit, message):
    push(database, run_name, continued(new_run(["MKVLAAGIW", "MKVLAGIW"])))
    match = "MATCH (run:Run {graphalign_run: $run}), (site:Site {graphalign_run: $run, id: 2}) "
    database.write(match + edit, run=run_name)
    try:
        for read in (pull, Neo4jStore.take_over):
            with pytest.raises(InputError, match=message):
                read(database, run_name)
    finally:
        database.write(match + "SET run.schema = 1", run=run_name)
