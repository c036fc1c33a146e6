import json
import re
import zipfile
from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import expect

import graphalign as library
from graphalign.audit.appearance import FATE_COLOURS
from graphalign.audit.browser import link_to, parameters_of
from graphalign.audit.doubts import places_in
from graphalign.audit.labels import Labels
from graphalign.model.decisions import Action
from graphalign.model.graph import Fate
from graphalign.store import runfile
from graphalign.store.connection import Address
from graphalign.store.graph.catalogue import list_runs
from graphalign.store.graph.schema import EDGE_TYPES
from graphalign.store.queries import named_queries
from tests.support.commands import fail, graphalign, succeed
from tests.support.exploring import awkward_run, eventful_run, site_names, small_run, uncut_run


@pytest.fixture
def file(tmp_path, run_name):
    runfile.save(awkward_run(), tmp_path / f"{run_name}.galign")
    return tmp_path / f"{run_name}.galign"


def browse(*arguments):
    return json.loads(succeed("browse", *arguments, "--json"))


def ends_of(run, fate):
    edges, names = run.edges.take(run.edges.fate == fate), site_names(run)
    return names[edges.first[0]], names[edges.second[0]]


def test_the_link_holds_a_query_that_suits_the_question_and_no_password(file, database, address):
    cut, kept = ends_of(awkward_run(), Fate.CUT), ends_of(awkward_run(), Fate.KEPT)
    for sites, name in (((), "cut"), (cut[:1], "site"), (cut, "why-cut"), (kept, "why")):
        answer = browse(file, *sites)
        fields = parse_qs(urlsplit(answer["link"]).query)
        assert (answer["query"], fields["cmd"]) == (name, ["edit"])
        assert database.read(fields["arg"][0])
        assert urlsplit(fields["dbms"][0]).password is None
    outcome = graphalign("browse", file)
    assert outcome.out.strip() == browse(file)["link"]
    assert address.password not in outcome.out + outcome.err


def test_a_file_is_copied_in_once_and_never_over_another_run(file, database, run_name):
    assert browse(file)["run"] == browse(file)["run"] == run_name
    runfile.save(eventful_run("dialign"), file)
    answer = browse(file)
    assert (answer["run"], answer["query"]) == (f"{run_name}-2", "doubts")
    assert sum(row["name"].startswith(run_name) for row in list_runs(database)) == 2


def test_a_login_in_the_address_stays_out_of_the_link(monkeypatch):
    address = Address("neo4j+s://me:secret@localhost:1", "m@e", "secret")
    assert link_to(address, "RETURN 1") == (
        "https://localhost:7473/browser/"
        "?dbms=neo4j%2Bs://m%2540e@localhost:1&cmd=edit&arg=RETURN%201"
    )
    monkeypatch.setenv("NEO4J_BROWSER_URL", "http://localhost:2/ui/")
    assert link_to(address, "RETURN 1").startswith("http://localhost:2/ui/?dbms=")


def test_the_files_for_another_server(file, tmp_path):
    browse(file, "--files", tmp_path / "dress")
    style = (tmp_path / "dress" / "style.grass").read_text()
    for fate, colour in FATE_COLOURS.items():
        assert f"relationship.{EDGE_TYPES[fate]} {{ color: {colour};" in style
    assert f"run: &#39;{file.stem}&#39;" in (tmp_path / "dress" / "guide.html").read_text()
    with zipfile.ZipFile(tmp_path / "dress" / "queries.zip") as favourites:
        assert [favourites.read(name).decode() for name in favourites.namelist()] == list(
            named_queries().values()
        )


def test_queries_run_by_name(tmp_path, run_name):
    runfile.save(small_run("mincut"), tmp_path / "run.galign")
    succeed("db", "push", tmp_path / "run.galign", "--name", run_name)
    listed = json.loads(succeed("db", "query", "--json"))
    assert [row["name"] for row in listed] == list(named_queries())

    pair = "--run", run_name, "-p", "site=s1:010", "-p", "other=s2:1"
    heading, line = succeed("db", "query", "why", *pair).splitlines()
    assert heading.split()[:2] == ["aligned", "verdict"]
    assert "picture" not in heading
    assert "never proposed" in line
    assert "--write" in fail("db", "query", "pin", *pair)
    succeed("db", "query", "pin", *pair, "--write")
    (pin,) = json.loads(succeed("db", "query", "curation", "--run", run_name, "--json"))
    assert (pin["site"], pin["other"]) == ("s1:10", "s2:1")
    assert pin["picture"][0]["relationships"] == [{"type": "PIN"}]

    ask = "db", "query", "site", "--run"
    assert "nearest names: s" in fail(*ask, run_name, "-p", "site=t1:3")
    assert "has positions 1 to" in fail(*ask, run_name, "-p", "site=s1:300")
    assert "no run named" in fail(*ask, f"{run_name}x", "-p", "site=s1:3")


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        (("db", "query", "wyh"), "choose from ambiguous"),
        (("db", "query", "why", "-p", "site=a:1"), "add -p other=NAME:POSITION --run RUN"),
        (("db", "query", "window", "--run", "r", "-p", "column=x"), "whole number"),
        (("db", "query", "cycles", "--run", "r", "-p", "site=a:1"), "it takes run"),
        (("browse", "r", "--query", "window"), "add -p column=NUMBER"),
    ],
)
def test_a_wrong_parameter_is_named_before_any_connection(arguments, remedy):
    assert remedy in fail(*arguments, status=2)


def log_in(page, server):
    password = server.password_file.read_text().strip()
    page.get_by_test_id("password").fill(password)
    page.get_by_test_id("connect").click()
    # The Browser stores a login only later, and a page that is loaded before that asks again.
    is_stored = "(password) => localStorage.getItem('neo4j.connections')?.includes(password)"
    page.wait_for_function(is_stored, arg=password)


def test_the_browser_logs_in_runs_the_query_and_draws_it_in_our_style(
    private_server, page, tmp_path, monkeypatch
):
    monkeypatch.delenv("NEO4J_URI", raising=False)
    monkeypatch.setenv("GRAPHALIGN_HOME", str(private_server.home))
    run, name = awkward_run(), "o'clock & #1; +%41"
    runfile.save(run, tmp_path / "run.galign")
    succeed("db", "push", tmp_path / "run.galign", "--name", name)
    expect.set_options(timeout=120_000)
    try:
        page.goto(browse(name)["link"])
        log_in(page, private_server)
        expect(page.get_by_text("Why is it aligned that way?")).to_be_visible()
        expect(page.get_by_test_id("styleResetButton")).to_be_attached()
        page.get_by_test_id("editor-Run").click()

        cuts = (run.decisions.action == Action.CUT).nonzero()[0]
        cut, nodes = max(cuts, key=lambda cut: run.decisions.cost[cut]), page.locator("g.node")
        expect(nodes.filter(has_text=re.compile(rf"^\s*cut\s*{cut + 1}\s*$"))).to_have_count(1)
        for site in (run.decisions.source[cut], run.decisions.sink[cut]):
            caption = f"{run.family.letters[site]}{run.family.position_of[site] + 1}"
            expect(nodes.filter(has_text=caption).first).to_be_attached()
        for fate in (Fate.KEPT, Fate.CUT):
            edges = page.locator(f'g.relationship path[fill="{FATE_COLOURS[fate]}"]')
            expect(edges.first).to_be_attached()

        # The longest link there is, with the most to escape.
        page.goto(browse(name, *ends_of(run, Fate.REFUSED))["link"])
        expect(page.get_by_text("Why is it aligned that way?")).to_be_visible()
        page.get_by_test_id("editor-Run").click()
        page.get_by_test_id("cypherFrameSidebarTable").click()
        expect(page.get_by_role("cell", name='"refused"', exact=True)).to_be_visible()
        assert page.evaluate("window.obeyed") is None
    finally:
        succeed("db", "delete", name, "--yes")


def test_every_link_draws_a_picture_for_a_default_run_without_a_cut(
    private_server, page, tmp_path, monkeypatch
):
    monkeypatch.delenv("NEO4J_URI", raising=False)
    monkeypatch.setenv("GRAPHALIGN_HOME", str(private_server.home))
    run, name = uncut_run(), "uncut"
    runfile.save(run, tmp_path / "run.galign")
    succeed("db", "push", tmp_path / "run.galign", "--name", name)
    rows = {record.name: record.letters for record in run.family.input_records}
    library.align(rows | {"stranger": "WCHMY" * 30}, "dialign", neo4j=True, name="second")
    expect.set_options(timeout=120_000)
    try:
        first = browse(name)
        assert first["query"] == "doubts"
        page.goto(first["link"])
        log_in(page, private_server)
        expect(page.get_by_text(f"walks through the run '{name}'")).to_be_visible()
        site, other = (each.partition("-")[0] for each in places_in(run)[0].rival)
        values = {"site": site, "other": other, "column": 30, "other_run": "second"}
        values |= {"sequence": "s1", "note": "mine"}
        weakest = Labels(run)[run.residues.confidence.argmin()].label
        writing = ("pin", "annotate")
        for query in sorted(named_queries().keys() - {"runs"}, key=lambda q: q not in writing):
            values["other"] = f"{other.partition(':')[0]}:9" if query == "crossings" else other
            values["site"] = weakest if query == "annotate" else site  # for doubtful-features
            wanted = [f"-p{key}={values[key]}" for key in parameters_of(query) if key in values]
            page.goto(browse(name, "--query", query, *wanted)["link"])
            expect(page.get_by_text("Why is it aligned that way?")).to_be_visible()
            page.get_by_test_id("editor-Run").click()
            if query in ("ambiguous", "cut", "why-cut", "cycles", "drops"):
                expect(page.get_by_text("(no changes, no records)").first).to_be_visible()
            else:
                expect(page.locator("g.node").first).to_be_attached()
            if query in ("doubts", "window", "site", "why"):
                weighed = page.locator("g.relationship", has_text=re.compile(r"\d\.\d"))
                expect(weighed.first).to_be_attached()
                expect(page.locator("g.node").first).to_contain_text(
                    re.compile(r"[a-z]{3}[A-Z][a-z]{3}")
                )
    finally:
        succeed("db", "delete", "second", "--yes")
        succeed("db", "delete", name, "--yes")
