"""No option of any command can cost a user a file."""

import gzip
from pathlib import Path

import click
import pytest

import graphalign as api
from graphalign.cli.dispatch import cli
from tests.support.commands import fail, graphalign, succeed
from tests.support.files import DNA, PROTEINS, fasta, written

# A command that works, and what else an option of it needs.
COMMANDS = {
    "align": "in.fa",
    "assess": "aligned.fa",
    "resume": "run.galign",
    "report": "run.galign",
    "export": "run.galign",
    "pair": "in.fa --names s1 s2",
    "layout": "in.fa",
    "map": "run.galign --features",
    "concat": "aligned.fa",
    "db pull": "run",
    "db offer": "run",
}
NEEDS = {"--trim-map": "--trim", "--insertions": "--keep-length"}
NOT_WRITTEN = {"anchors", "add_to", "tree", "matrix", "structures", "features"}


def output_options(group=cli, path=()):
    """An option that takes a file counts as an output unless it is known to be read."""
    for name, command in group.commands.items():
        if isinstance(command, click.Group):
            yield from output_options(command, (*path, name))
        for option in command.params:
            takes_file = isinstance(option.type, click.Path) or option.metavar in ("FILE", "PATH")
            if isinstance(option, click.Option) and takes_file and option.name not in NOT_WRITTEN:
                yield " ".join((*path, name)), option.opts[-1]


def command_line(command, option, target):
    arguments = f"{command} {COMMANDS[command]} {NEEDS.get(option, '')} {option} {target}"
    arguments += " --add-to aligned.fa" * ((command, option) == ("align", "--insertions"))
    return arguments.split()


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch, no_server):
    monkeypatch.chdir(tmp_path)
    succeed("align", written(tmp_path, PROTEINS), "--save", "run.galign", "-o", "aligned.fa")


@pytest.mark.parametrize(("command", "option"), list(output_options()))
def test_every_output_option_spares_inputs_sequences_and_runs(command, option):
    Path("mine").write_text(fasta(DNA))
    Path("link").symlink_to(COMMANDS[command].split()[0])
    Path("old").write_bytes(Path("run.galign").read_bytes())
    writes_run = option == "--save" or command.startswith("db")
    writes_sequences = (
        option == "--output" and command not in ("report", "export", "map") and not writes_run
    )
    targets = ["mine"] * (not writes_sequences) + ["old"] * (not writes_run)
    if not (writes_run and command.startswith(("resume", "db"))):
        targets += [COMMANDS[command].split()[0], "link"]
    before = {path: path.read_bytes() for path in Path().iterdir() if path.exists()}
    for target in targets:
        assert target in fail(*command_line(command, option, target), status=2)
    assert {path: path.read_bytes() for path in Path().iterdir() if path.exists()} == before


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(fasta(DNA).encode()),
        fasta(DNA).encode("utf-16"),
        f"my genes\r\n\r\n{fasta(DNA)}".encode("utf-8-sig"),
        b"ID   X56734; SV 1; linear; mRNA; STD; PLN; 4 BP.\nSQ\n acgt\n//\n",
        b"#NEXUS\nbegin data;\n",
        b" 2 4\na ACGT\nb ACGT\n",
    ],
    ids=["gzip", "UTF-16", "title", "EMBL", "NEXUS", "PHYLIP"],
)
def test_sequences_are_known_in_any_form(content):
    Path("mine").write_bytes(content)
    assert "holds sequences" in fail("export", "run.galign", "-o", "mine", status=2)
    with pytest.raises(api.UsageError, match="holds sequences"):
        api.load("run.galign").write("out.fa", confidence="mine")
    assert Path("mine").read_bytes() == content


@pytest.mark.parametrize(
    "command",
    [
        *(f"align in.fa --{name}" for name in ("confidence", "distances", "tree-out", "save")),
        *(
            f"export run.galign --format {name} -o"
            for name in ("tsv", "graphml", "fragments", "jalview-features", "jalview-annotations")
        ),
        "pair in.fa --names s1 s2 --through-table",
        "layout in.fa --overlaps",
    ],
)
def test_a_command_may_replace_what_it_wrote_under_any_name(command):
    for _ in ("new", "its own"):
        succeed(*command.split(), "odd.seq")


@pytest.mark.parametrize(
    ("command", "told"),
    [
        ("align in.fa -o calls.bam", "calls.bam will hold FASTA"),
        ("resume run.galign -o out.gb.gz", "out.gb.gz will hold FASTA"),
        ("pair in.fa --names s1 s2 -o two.paf", "two.paf will hold FASTA"),
        ("layout in.fa -o contigs.aln", "contigs.aln will hold FASTA"),
        ("export run.galign -o figure.pdf", "figure.pdf will hold tsv"),
        ("align in.fa --confidence sure.xlsx", "sure.xlsx will hold a tab-separated table"),
    ],
)
def test_a_name_that_promises_another_format_gets_a_warning(command, told):
    status, _, err = graphalign(*command.split())
    assert status == 0
    assert f"warning: {told}" in err


@pytest.mark.parametrize("options", ["-o out.txt", "-o out.faa", "-o out.maf --format fasta"])
def test_a_plain_name_or_a_chosen_format_gets_none(options):
    assert graphalign("align", "in.fa", *options.split()) == (0, "", "")
