"""Python does for one family what the command line does."""

import io
import json
from dataclasses import fields

import pytest
from Bio import Align, AlignIO

import graphalign
from graphalign.api import options
from graphalign.classic.commands.consensus import ConsensusRequest
from graphalign.classic.commands.layout import LayoutRequest
from graphalign.classic.commands.pair import PairRequest
from graphalign.classic.commands.score import ScoreRequest
from graphalign.cli.dispatch import cli
from graphalign.formats.choices import OutputChoices
from tests.support.commands import EXAMPLES, succeed
from tests.support.files import DNA, PROTEINS, fasta, rows_in

FAMILY = EXAMPLES / "proteins.fa"


def test_doubts_pins_and_bans_are_those_of_the_commands(tmp_path):
    run, saved = graphalign.align(FAMILY, "mincut"), tmp_path / "run.galign"
    run.save(saved)
    told = json.loads(succeed("doubts", saved, "--json"))
    assert [list(doubt.rival) for doubt in run.doubts()] == [each["rival"] for each in told]
    doubt, apart = run.doubts(1)[0], ("protA1:1", "protA2:1")
    assert str(doubt) in succeed("doubts", saved)
    curated = run.pin(*doubt.rival).ban(*apart)
    assert [each["state"] for each in curated.curation] == ["waiting"] * 2
    assert (run.curation, run.resume()) == ([], run)
    succeed("pin", saved, *doubt.rival)
    succeed("ban", saved, *apart)
    expected = list(rows_in(succeed("resume", saved)).values())
    assert list(curated.resume().alignment.values()) == expected != list(run.alignment.values())
    assert len(curated.ban(*apart, remove=True).curation) == 1


def test_assess_keeps_the_columns_and_refuses_what_it_would_ignore():
    rows = {name: row.ljust(100, "-") for name, row in PROTEINS.items()}
    run = graphalign.assess(rows)
    assert dict(run.alignment) == rows
    assert sum(run.confidence["s1"]) < sum(graphalign.align(PROTEINS).confidence["s1"])
    with pytest.raises(graphalign.UsageError, match="adjust_direction"):
        graphalign.assess(rows, adjust_direction=True)


@pytest.mark.parametrize("stretches", [(), ("s1:1",), ("s1:1", 2)])
def test_a_pin_needs_two_sides(stretches):
    with pytest.raises(graphalign.UsageError, match="two sites"):
        graphalign.align(PROTEINS).pin(*stretches)


def test_a_run_in_neo4j(database, run_name):
    run = graphalign.align(PROTEINS, neo4j=True, name=run_name)
    assert (
        run.alignment == graphalign.load(run.name).alignment == graphalign.align(PROTEINS).alignment
    )
    mended = run.pin("s1:5", "s2:9").resume(neo4j=True)
    assert mended.name == f"{run_name}-2"
    assert graphalign.load(mended.name).explain("s1:5", "s2:9").aligned
    kept = graphalign.assess(run).resume(neo4j=True, name=f"{run_name}-assessed")
    assert graphalign.load(kept.name).confidence == kept.confidence
    with pytest.raises(graphalign.UsageError, match="neo4j"):
        graphalign.align(PROTEINS, name=run_name)


def test_an_alignment_goes_to_biopython_and_back():
    alignment = graphalign.align({f"{name} a gene": row for name, row in DNA.items()}).alignment
    converted = alignment.to_biopython()
    assert format(converted, "fasta-2line") == fasta(
        [(r.header, r.letters) for r in alignment.records]
    )
    assert len(AlignIO.read(io.StringIO(format(converted, "nexus")), "nexus")) == len(DNA)
    for source in (converted, Align.read(io.StringIO(format(converted, "fasta")), "fasta")):
        assert graphalign.assess(source).alignment.records == alignment.records


def test_a_notebook_shows_names_as_text_and_only_a_corner():
    page = graphalign.align({f"<b>{row}": DNA["s1"] * 4 for row in range(50)})._repr_html_()
    assert "<b>" not in page
    assert page.count("&lt;b&gt;") == 40
    assert "the first 40 and 500 are shown" in page


@pytest.mark.parametrize(
    ("typed", "request_"),
    [
        (options.WriteOptions, OutputChoices),
        (options.PairOptions, PairRequest),
        (options.LayoutOptions, LayoutRequest),
        (options.ScoreOptions, ScoreRequest),
        (options.ConsensusOptions, ConsensusRequest),
    ],
)
def test_every_option_is_typed(typed, request_):
    assert typed.__annotations__.keys() == {field.name for field in fields(request_)}


@pytest.mark.parametrize(
    ("typed", "command"), [(options.AlignOptions, "align"), (options.AssessOptions, "assess")]
)
def test_every_flag_that_changes_a_run_is_typed(typed, command):
    flags = {option.name for option in cli.commands[command].params}
    others = {"inputs", "alignment", "output", "save", "stop_after", "method", "scheduler"}
    others |= {"threads", "neo4j", "name", *options.WriteOptions.__annotations__}
    assert typed.__annotations__.keys() - {"keep_length"} == flags - others


def test_the_help_of_align_has_every_option_in_a_section():
    command = cli.commands["align"]
    listed = [option.name for section in command.sections().values() for option in section]
    assert sorted(listed) == sorted(option.name for option in command.params[1:])
    text = succeed("align", "--help")
    assert text.index("Most needed") < text.index("--output") < text.index("--structures DIR")
