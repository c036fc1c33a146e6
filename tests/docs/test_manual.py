"""The manual's examples run, its links lead somewhere, and its references leave nothing out."""

import os
import re
import runpy
import shutil
import sys
from pathlib import Path

import pytest

import graphalign
from tests.support.commands import EXAMPLES, ROOT, succeed
from tests.support.manual import PAGES, Reader, anchors, blocks, prose

DOCS = ROOT / "docs"
WITH_EXAMPLES = [page for page in PAGES if blocks(page, *Reader.LANGUAGES)]


@pytest.fixture
def scratch(tmp_path, monkeypatch, no_server):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.name)
def test_the_examples_run(page, scratch, request):
    examples = blocks(page, *Reader.LANGUAGES)
    needs_server = any("--neo4j" in text for _, text in examples)
    reader = Reader(request.getfixturevalue("run_name") if needs_server else None)
    for language, text in examples:
        reader.follow(language, text)


@pytest.mark.parametrize(
    ("language", "text"),
    [
        ("sh", "graphalign align missing.fa"),
        ("sh", "graphalign align missing.fa | cat"),
        ("console", "$ graphalign --version\nsomething else\n"),
        ("python", "assert False"),
        ("pycon", ">>> 1 + 1\n3\n"),
    ],
)
def test_a_wrong_example_is_noticed(language, text, scratch):
    with pytest.raises(AssertionError):
        Reader(None).follow(language, text)


def test_the_cypher_pins_as_the_command_does(tmp_path, database, run_name):
    ((_, statement),) = blocks(DOCS / "audit.md", "cypher")
    family, saved = EXAMPLES / "proteins.fa", tmp_path / "run.galign"
    succeed("align", family, "--method", "mincut", "--neo4j", "--name", run_name, "--save", saved)
    before = succeed("resume", saved)
    assert database.write(statement.replace("'proteins'", "$run"), run=run_name)
    assert succeed("pin", run_name, "--list") == succeed("pin", saved, "protA1:37", "protA3:40")
    assert succeed("resume", run_name) == succeed("resume", saved) != before


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / (path or page.name)
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


@pytest.mark.parametrize(("path", "writer"), [("PAGE", "current_page"), ("QUERY", "current_query")])
def test_what_is_derived_from_the_code_is_current(path, writer):
    script = runpy.run_path(ROOT / "scripts" / "maintenance" / "write_reference.py")
    is_current = script[path].read_text(encoding="utf-8") == script[writer]()
    assert is_current, "run `python scripts/maintenance/write_reference.py`"


def test_the_command_reference_names_the_variables_that_are_read():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "graphalign").rglob("*.py"))
    read = set(re.findall(r'(?:environ\.get|setting)\("([A-Z][A-Z0-9_]+)"', source))
    assert "NEO4J_DATABASE" in read
    assert read <= set(re.findall(r"`([A-Z0-9_]+)[`=]", prose(DOCS / "commands.md")))


def test_the_python_reference_names_all_that_is_offered():
    members = [name for name in dir(graphalign.Result) if not name.startswith("_")]
    assert {*graphalign.__all__, *members} <= set(re.findall(r"`(\w+)", prose(DOCS / "python.md")))


def test_what_the_python_reference_promises_is_there():
    three = {"a": "MKVLAAGIW", "b": "MKVLAGIW", "c": "MRVLAAGLW"}
    run = graphalign.align(three, method="star")
    answer = graphalign.align(three).explain("a:2", "b:2")
    layout = graphalign.layout(EXAMPLES / "reads.fa")
    samples = {
        "Result": run,
        "Alignment": run.alignment,
        "Doubt": graphalign.align(EXAMPLES / "proteins.fa", "mincut").doubts()[0],
        "Explanation": answer,
        "Optimum": run.optimum,
        "Pair": graphalign.pair(three, names=("a", "b")),
        "Layout": layout,
        "Scores": graphalign.score(run.alignment),
        "Consensus": graphalign.consensus(run.alignment),
    }
    sections = re.findall(r"^### (\w+)\n(.*?)(?=^#|\Z)", prose(DOCS / "python.md"), re.S | re.M)
    assert [title for title, _ in sections] == list(samples)
    for title, text in sections:
        promised = re.findall(r"`(\w+)", "".join(re.findall(r"^\| (.*?) \|", text, re.MULTILINE)))
        assert promised
        assert [name for name in promised if not hasattr(samples[title], name)] == []
