"""Files and graphs as releases wrote them, by write_fixtures.py. They are never regenerated."""

import json
import shutil
import zipfile
from pathlib import Path

import pytest

import graphalign
from graphalign.audit.explain import Explainer
from graphalign.model.history import banned_sites
from graphalign.model.table import Table
from graphalign.store import runfile
from graphalign.store.graph import schema
from graphalign.store.graph.catalogue import header_of
from graphalign.store.queries import cypher
from tests.store.dumps import PREFIX, load_graph
from tests.store.graphs import picture, pull, push
from tests.support.auditing import telling_pairs
from tests.support.commands import fail, succeed

FIXTURES = Path(__file__).parent / "fixtures"
FILES = sorted(FIXTURES.rglob("*.galign"))
GRAPHS = sorted(FIXTURES.glob("*/graph.json.gz"))


def label(path):
    return str(path.relative_to(FIXTURES))


def contents(path):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    return {n: json.loads(data) if n.endswith(".json") else data for n, data in members.items()}


def holds(new, old):
    """Is all of `old` in `new`, which may have more keys and longer rows?"""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], old[key]) for key in old)
    if isinstance(old, list):
        return len(new) >= len(old) and all(map(holds, new, old))
    return new == old


@pytest.mark.parametrize("fixture", FILES, ids=label)
def test_a_file_opens_whole_and_goes_on(fixture, tmp_path):
    path, again = Path(shutil.copy(fixture, tmp_path)), tmp_path / "again.galign"
    graphalign.load(path).save(again)
    assert holds(contents(again), contents(path) | {"manifest.json": stamped(path)})
    assert "hold" in succeed("verify", path)

    run, alignment = runfile.load(path), succeed("resume", path, "--save", again)
    if run.is_complete:
        graphalign.load(path).write(tmp_path / "stored.fa")
        assert (tmp_path / "stored.fa").read_text() == fixture.with_suffix(".fa").read_text()
        assert run.curation.demands or alignment == fixture.with_suffix(".fa").read_text()
    assert "hold" in succeed("verify", again)
    assert runfile.load(again).is_complete
    assert runfile.load(again).constraints == run.constraints + run.curation


def stamped(path):
    return contents(path)["manifest.json"] | {"version": runfile.VERSION}


@pytest.mark.parametrize("fixture", GRAPHS, ids=label)
def test_a_graph_opens_whole_and_goes_on(fixture, database, run_name, tmp_path):
    schema.ensure_constraints(database)
    load_graph(database, fixture, f"{run_name}-{PREFIX}")
    version = int(fixture.parent.name.removeprefix("version-"))
    for file in sorted(fixture.parent.glob("*.galign")):
        name, expected = f"{run_name}-{PREFIX}{file.stem}", runfile.load(file)
        run = pull(database, name)
        assert run.provenance == expected.provenance
        assert run.parent == (expected.parent and f"{run_name}-{expected.parent}")
        assert vars(run) | {"parent": None} == vars(expected) | {"parent": None}

        saved = "--save", tmp_path / "resumed.galign"
        assert succeed("resume", name) == succeed("resume", file, *saved)
        if run.is_complete:
            question = "s1:12", "s2:11"
            assert succeed("explain", name, *question) == succeed("explain", file, *question)
        if not run.optimum:
            succeed("ban", name, "s1:1", "s2:13")
        # Only a run that went on holds anything that its own release could not read.
        went_on = not run.is_complete
        assert header_of(database, name)["schema"] == (schema.VERSION if went_on else version)


@pytest.mark.parametrize("fixture", GRAPHS, ids=label)
def test_why_gives_the_verdict_of_explain_on_a_graph(fixture, database, run_name):
    schema.ensure_constraints(database)
    load_graph(database, fixture, f"{run_name}-{PREFIX}")
    verdicts = set()
    for file in sorted(fixture.parent.glob("*.galign")):
        run, name = runfile.load(file), f"{run_name}-{PREFIX}{file.stem}"
        if not run.is_complete:
            continue
        # The first edges are those of any pins and anchors, and then the first that are not.
        pairs = list(zip(run.edges.first[:12], run.edges.second[:12], strict=True))
        pairs += telling_pairs(run, 0, 40) if len(run.edges) else [(0, s) for s in range(1, 30)]
        explainer = Explainer(run)
        for pair in pairs + banned_sites(run).tolist():
            answer = explainer.pair(*pair)
            site, other = (residue.label for residue in answer.sites)
            (row,) = database.read(cypher("why"), run=name, site=site, other=other)
            assert (row["aligned"], row["verdict"]) == (answer.aligned, answer.verdict)
            assert row["decision"] == next(iter(answer.decisions), None)
            verdicts.add(answer.verdict)
    assert verdicts >= {"aligned", "anchored", "banned", "cut", "refused", "never proposed"}
    assert fixture.parent.name == "version-1" or verdicts >= {"given", "not chosen"}


@pytest.mark.parametrize("fixture", GRAPHS, ids=label)
def test_an_upgraded_graph_is_one_that_was_pushed_today(fixture, database, run_name):
    schema.ensure_constraints(database)
    load_graph(database, fixture, f"{run_name}-{PREFIX}")
    for file in sorted(fixture.parent.glob("*.galign")):
        name, today = f"{run_name}-{PREFIX}{file.stem}", f"{run_name}-{file.stem}"
        if not (before := pull(database, name)).is_complete:
            continue
        if header_of(database, name)["schema"] < schema.VERSION:
            assert "db upgrade" in fail("db", "query", "unexplained", "--run", name)
        succeed("db", "upgrade", name)
        assert pull(database, name) == before
        assert header_of(database, name)["schema"] == schema.VERSION
        push(database, today, before)
        kinds = ("AlignmentColumn", "Feature", "Suspect", "Doubt", "Site")
        assert picture(database, name, kinds) == picture(database, today, kinds)


def test_the_newest_fixtures_use_every_table_column_and_field():
    runs = [runfile.load(path) for path in FIXTURES.glob(f"version-{runfile.VERSION}/*.galign")]
    for name, table in vars(runs[0]).items():
        for column in table.columns() if isinstance(table, Table) else ():
            used = (getattr(getattr(run, name), column) for run in runs)
            assert any((values >= 0).any() for values in used), f"{name}.{column}"
    records = [record for run in runs for record in run.family.records]
    assert all(
        any(getattr(r, name) for r in records)
        for name in ("trace", "base_pairs", "embedding", "numbers", "features")
    )
    assert any("-" in record.coding for record in records)
    given = [each for run in runs for each in run.constraints.given]
    assert any(each.assessed for each in given)
    assert any(each.markup.structure for each in given)
