"""explain, cuts, verify and diff, as a user meets them."""

import csv
import json

import pytest

from graphalign.cli.commands.audit import KINDS
from graphalign.model.decisions import Action
from graphalign.model.graph import Fate
from graphalign.model.records import Record
from graphalign.store.graph.store import Neo4jStore
from tests.support.auditing import (
    KINDS_OF_RUN,
    METHODS,
    audited_run,
    curated_run,
    edited,
    plain_run,
)
from tests.support.commands import fail, graphalign, succeed
from tests.support.families import run_method, tangled_sequences


def reported(*arguments):
    return json.loads(succeed(*arguments, "--json"))


@pytest.mark.parametrize("method", METHODS)
def test_a_file_and_neo4j_give_the_same_reports(method, saved, database, run_name):
    run = curated_run(method)
    Neo4jStore.create(database, run_name, run).commit(run)
    path, other = saved(run), saved(curated_run("dialign"), "other.galign")
    for command, *rest in (
        ["explain", "s1:20", "s2:20"],
        ["explain", "s9:20", "--json"],
        ["cuts", "--tsv"],
        ["verify"],
        ["diff", other],
    ):
        assert succeed(command, run_name, *rest) == succeed(command, path, *rest)
    assert "the nearest names: s1" in fail("explain", run_name, "s11:1")


def test_an_edit_in_neo4j_fails_verify(database, run_name):
    run = plain_run("mincut")
    Neo4jStore.create(database, run_name, run).commit(run)
    database.write("MATCH (cut:Cut {graphalign_run: $run, id: 2}) SET cut.cost = 1", run=run_name)
    outcome = graphalign("verify", run_name)
    assert outcome.status == 1
    assert "cut 2 claims a cost of 0.001" in outcome.out


def test_verify_reports_a_fault_and_fails(saved):
    run = plain_run("mincut")
    assert reported("verify", saved(run))["ok"] is True
    outcome = graphalign("verify", saved(edited(run, "edges", 0, fate=Fate.BANNED)), "--json")
    report = json.loads(outcome.out)
    assert (outcome.status, report["ok"]) == (1, False)
    assert report["checks"][-1]["faults"][0] in outcome.err


def test_explain_gives_json_and_refuses_bad_questions(saved):
    path = saved(curated_run("mincut"))
    answer = reported("explain", path, "s4:61", "s5:59")
    assert (answer["aligned"], answer["verdict"]) == (True, "anchored")
    assert succeed("explain", path, "s4:61", "s5:59").startswith(answer["reason"])
    assert "the nearest names" in fail("explain", path, "nobody:1")
    assert "NAME:POSITION" in fail("explain", path, "s1", "s2:1", status=2)
    stopped = saved(plain_run("mincut", stop_after="cuts"))
    assert "graphalign resume" in fail("explain", stopped, "s1:1")
    assert "graphalign resume" in fail("diff", stopped, stopped)


def test_cuts_offers_every_kind():
    assert [kind.upper() for kind in KINDS] == [action.name for action in Action]


@pytest.mark.parametrize("kind", KINDS_OF_RUN)
def test_cuts_lists_every_decision_once_the_costliest_first(kind, saved):
    run = audited_run(kind)
    rows = reported("cuts", saved(run))
    assert sorted(row["decision"] for row in rows) == list(range(1, len(run.decisions) + 1))
    assert [row["cost"] for row in rows] == sorted((row["cost"] for row in rows), reverse=True)
    assert sum(row["edges"] for row in rows) == len(run.effects)
    table = csv.DictReader(succeed("cuts", saved(run), "--tsv").splitlines(), delimiter="\t")
    assert list(table) == [{k: "" if v is None else str(v) for k, v in r.items()} for r in rows]


def test_cuts_selects_and_limits(saved):
    path = saved(curated_run("mincut"))
    everything = reported("cuts", path)
    chosen = reported("cuts", path, "--kind", "cut", "--kind", "drop")
    assert chosen == [row for row in everything if row["kind"] in ("cut", "drop")]
    assert reported("cuts", path, "--limit", 3) == everything[:3]
    assert reported("cuts", path, "--sequence", "s9") == reported(
        "cuts", path, "--region", "s8:1-999"
    )
    assert chosen[0] in reported("cuts", path, "--region", chosen[0]["first"])
    near = reported("cuts", path, "--columns", chosen[0]["column"])
    assert chosen[0] in near
    assert len(near) < len(everything) / 2
    table = graphalign("cuts", path)
    assert len(table.out.splitlines()) == 31
    assert f"30 of {len(everything)} decisions" in table.err


def test_cuts_reads_a_stopped_run_and_one_without_decisions(saved):
    rows = reported("cuts", saved(plain_run("mincut", stop_after="cuts")))
    assert {(row["kind"], row["column"]) for row in rows} == {("cut", None)}
    empty = saved(run_method(["MKV"], "mincut"))
    assert reported("cuts", empty) == []
    assert succeed("cuts", empty, "--tsv").startswith("decision\tkind\t")


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        (["--region", "s1"], 2, "write NAME:FROM-TO"),
        (["--region", "s1:9-3"], 2, "write NAME:FROM-TO"),
        (["--region", "s1:900-999"], 1, "has positions 1 to"),
        (["--sequence", "s11"], 1, "the nearest names"),
        (["--columns", "left"], 2, "write FROM-TO"),
        (["--tsv", "--json"], 2, "choose one"),
    ],
)
def test_cuts_refuses_a_bad_selection(saved, options, status, message):
    assert message in fail("cuts", saved(plain_run("mincut")), *options, status=status)


def test_names_stay_text(saved):
    names = ["=SUM(A1)", "\x1b[31mred", "[bold]x", "a:1", "o'b\"{0}%s", "caf\udce9", "β", "-x"]
    records = list(map(Record, names, tangled_sequences(0, count=8)))
    path = saved(run_method(records, "mincut"))
    other = saved(run_method(records, "dialign"), "other.galign")
    succeed("pin", path, "\x1b[31mred:3", "a:1:3")
    shown = [
        succeed("explain", path, "\x1b[31mred:20", "caf\udce9:20"),
        succeed("explain", path, "a:1:20"),
        succeed("cuts", path, "--limit", 0),
        succeed("diff", path, other, "--limit", 0),
        succeed("pin", path, "--list"),
        table := succeed("cuts", path, "--tsv"),
    ]
    assert all(line.replace("\t", "").isprintable() for line in "".join(shown).split("\n"))
    assert shown[0].startswith("\\x1b[31mred:20 (")
    assert "[bold]x:" in shown[2]
    cells = [cell for row in csv.reader(table.splitlines(), delimiter="\t") for cell in row]
    assert any(cell.startswith("'=SUM(A1):") for cell in cells)
    assert not any(cell.startswith(("=", "-")) for cell in cells)
    assert reported("explain", path, "\x1b[31mred:20")["sites"][0]["name"] == names[1]
