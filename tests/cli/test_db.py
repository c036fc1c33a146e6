"""The commands that use Neo4j."""

import json
import os
import pty

import pytest

from graphalign.methods import GRAPH_METHODS
from graphalign.model.settings import STOPS
from graphalign.store import runfile
from graphalign.store.graph.schema import NUMBERED_LABELS
from tests.store.graphs import SEQUENCES, picture
from tests.support.commands import fail, graphalign, in_subprocess, succeed


@pytest.fixture
def family(tmp_path):
    path = tmp_path / "family.fa"
    path.write_text("".join(f">s{row}\n{letters}\n" for row, letters in enumerate(SEQUENCES)))
    return path


@pytest.fixture
def tiny(tmp_path):
    (tmp_path / "tiny.fa").write_text(">a\nMKVLAAGIWCHY\n>b\nMKVLAGIWCHY\n")
    return tmp_path / "tiny.fa"


def listed(name):
    return [row for row in json.loads(succeed("db", "runs", "--json")) if row["name"] == name]


@pytest.mark.parametrize("method", GRAPH_METHODS)
def test_either_store_gives_the_same_bytes_from_each_stop(family, run_name, method):
    saved, case = family.with_suffix(".galign"), ("--case", "aligned")
    command = ("align", family, "--method", method, *case)
    expected = succeed(*command)
    command += ("--neo4j", "--name", run_name)
    for stop in STOPS:
        assert succeed(*command, "--stop-after", stop, "--save", saved) == ""
        assert listed(run_name)[0]["stage"] == runfile.load(saved).stage != "complete"
        family.unlink(missing_ok=True)
        assert succeed("resume", saved, *case) == expected
        saved.unlink()
        command = ("resume", run_name, *case)
    assert succeed(*command) == expected
    assert listed(run_name)[0]["stage"] == "complete"
    assert succeed(*command) == expected


def test_a_stopped_file_is_pushed_resumed_and_pulled(family, run_name, tmp_path):
    stopped, pulled, whole = (tmp_path / f"{name}.galign" for name in (run_name, "pulled", "whole"))
    align = ("align", family, "--method", "mincut")
    succeed(*align, "--stop-after", "cuts", "--save", stopped)
    succeed("db", "push", stopped)
    succeed("db", "pull", run_name, "-o", pulled)
    assert pulled.read_bytes() == stopped.read_bytes()
    assert succeed("resume", run_name) == succeed(*align, "--save", whole)
    succeed("db", "pull", run_name, "-o", pulled)
    assert runfile.load(pulled) == runfile.load(whole)
    assert "already has a run named" in fail("db", "push", stopped)


def test_a_name_stays_text(database, run_name, tiny):
    name = f"{run_name} '}}) DETACH DELETE n // $run `β` \x1b[2J"
    output = succeed("align", tiny, "--neo4j", "--name", name)
    assert succeed("resume", name) == output
    assert listed(name)
    assert "`β` \\x1b[2J" in succeed("db", "runs")
    succeed("db", "delete", name, "--yes")
    assert not listed(name)
    assert not picture(database, name)


def test_a_default_name_is_free_and_is_no_file(run_name, tiny, monkeypatch):
    monkeypatch.chdir(tiny.parent)
    tiny.rename(run_name)
    for number in (2, 3):
        assert f"as {run_name}-{number}" in graphalign("align", run_name, "--neo4j").err


@pytest.mark.parametrize("name", ["", "run.galign", "x" * 201])
def test_a_name_that_cannot_be_used(database, tiny, name):
    assert "name the run with" in fail("align", tiny, "--neo4j", "--name", name, status=2)


def test_an_unknown_run_gets_the_nearest_names(run_name, tiny, tmp_path):
    succeed("align", tiny, "--neo4j", "--name", run_name)
    for command in (["resume"], ["db", "delete"], ["db", "pull", "-o", tmp_path / "x.galign"]):
        assert f"the nearest names: {run_name}" in fail(*command, f"{run_name}x")


def test_delete_asks_first(run_name, tiny):
    succeed("align", tiny, "--neo4j", "--name", run_name)
    assert b"add --yes" in in_subprocess("db", "delete", run_name, input=b"y\n").stderr
    for answer, status in ((b"n\n", 1), (b"y\n", 0)):
        assert listed(run_name)
        keyboard, terminal = pty.openpty()
        os.write(keyboard, answer)
        outcome = in_subprocess("db", "delete", run_name, stdin=terminal)
        os.close(keyboard)
        os.close(terminal)
        assert outcome.returncode == status, outcome.stderr
    assert not listed(run_name)


def test_status_names_the_server(database):
    assert json.loads(succeed("db", "status", "--json"))["uri"] == str(database.address)


def test_a_query_writes_only_when_asked(run_name):
    def query(text, *options):
        return "db", "query", text, "-p", f"name={run_name}", "--json", *options

    create, find = "CREATE (note:Note {name: $name})", "MATCH (note:Note {name: $name})"
    assert "add --write" in fail(*query(create))
    assert json.loads(succeed(*query(f"{find} RETURN note"))) == []
    succeed(*query(create, "--write"))
    assert "add --write" in fail(*query(f"{find} DELETE note"))
    found = json.loads(succeed(*query(f"{find} RETURN note")))
    succeed(*query(f"{find} DELETE note", "--write"))
    assert found == [{"note": {"labels": ["Note"], "name": run_name}}]


def test_a_query_answers_in_valid_json(database):
    answer = succeed("db", "query", "RETURN 0.0 / 0 AS ratio, date('2020-02-01') AS day", "--json")
    assert json.loads(answer) == [{"ratio": "nan", "day": "2020-02-01"}]


def test_a_bad_query_gets_one_line(database):
    assert "rejected the query" in fail("db", "query", "RETURN RETURN (")
    assert "too large" in fail("db", "query", "RETURN $n", "-p", f"n={2**70}")


@pytest.fixture
def own_nodes(database, run_name):
    """The user's nodes, with our labels, types and property names. Returns a way to list them."""
    labels = ["Run", *NUMBERED_LABELS]
    database.write(
        """
        UNWIND $labels AS label
        CREATE (one:$(label) $properties), (other:$(label) $properties)
        FOREACH (type IN ['HAS', 'INCIDENT', 'PRECEDES', 'PIN'] |
          CREATE (one)-[:$(type) {id: 1, level: 1}]->(other))
        """,
        labels=labels,
        properties={"owner": run_name, "name": run_name, "run": run_name, "id": 1, "reached": 1},
    )
    match = f"MATCH (node:{'|'.join(labels)} {{owner: $name}})"
    listing = f"""{match} RETURN labels(node), properties(node), COUNT {{ (node)--() }}
        ORDER BY elementId(node)"""
    yield lambda: database.read(listing, name=run_name)
    database.write(f"{match} DETACH DELETE node", name=run_name)


def test_the_users_own_nodes_survive_every_command(own_nodes, run_name, family, tmp_path):
    before, saved = own_nodes(), tmp_path / "run.galign"
    assert len(before) == 2 + 2 * len(NUMBERED_LABELS)
    assert not listed(run_name)
    succeed("align", family, "--neo4j", "--name", run_name, "--stop-after", "cuts")
    assert succeed("resume", run_name) == succeed("align", family)
    for command in (
        ("pin", run_name, "s1:5", "s2:7"),
        ("ban", run_name, "s3:5", "s4:5"),
        ("pin", run_name, "s1:5", "s2:7", "--remove"),
        ("resume", run_name, "--stop-after", "fragments"),
        ("explain", run_name, "s1:5", "s2:7"),
        ("verify", run_name),
        ("browse", run_name),
        ("db", "delete", f"{run_name}-2", "--yes"),
    ):
        succeed(*command)
    succeed("db", "pull", run_name, "-o", saved)
    succeed("db", "delete", run_name, "--yes")
    succeed("db", "push", saved, "--name", run_name)
    succeed("db", "delete", run_name, "--yes")
    assert own_nodes() == before


@pytest.mark.parametrize(
    ("uri", "message"),
    [
        (None, "no Neo4j server is running"),
        ("bolt://127.0.0.1:{port}", "cannot reach Neo4j at bolt://127.0.0.1:"),
        ("neo4j://127.0.0.1:{port}", "cannot reach Neo4j at neo4j://127.0.0.1:"),
        ("http://127.0.0.1:{port}", "set NEO4J_URI to bolt://HOST:PORT"),
        ("bolt://me:secret@127.0.0.1:{port}", "set NEO4J_URI to bolt://HOST:PORT"),
    ],
)
def test_without_a_server_nothing_is_written(
    no_server, closed_port, monkeypatch, tiny, uri, message
):
    monkeypatch.chdir(tiny.parent)
    if uri:
        monkeypatch.setenv("NEO4J_URI", uri.format(port=closed_port))
    for command in (
        ("align", tiny, "--neo4j", "-o", "out.fa", "--save", "run.galign"),
        ("resume", "run", "-o", "out.fa"),
        ("db", "pull", "run", "-o", "run.galign"),
        ("db", "query", "runs"),
        ("db", "status"),
    ):
        line = fail(*command)
        assert message in line
        assert "secret" not in line
    assert list(tiny.parent.iterdir()) == [tiny]
