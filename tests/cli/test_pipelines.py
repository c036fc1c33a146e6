"""Pipes, terminals, shells and bare machines. Most of these need a process of their own."""

import gzip
import os
import pty
import re
import shlex
import subprocess

import pytest

from graphalign.cli.dispatch import cli
from graphalign.cli.examples import EXAMPLES, attach_examples
from tests.support.commands import PROGRAM, in_subprocess, succeed
from tests.support.files import DNA, aligned, fasta, notes_in, rows_in, written

COMMAND = shlex.join(PROGRAM)


def in_bash(script, folder):
    done = subprocess.run(["bash", "-c", script], cwd=folder, capture_output=True, timeout=300)
    return done.returncode, done.stdout.decode(), notes_in(done.stderr.decode())


def on_terminal(*arguments, **environment):
    ours, theirs = pty.openpty()
    environment = os.environ | {"COLUMNS": "80", "TERM": "xterm", "NO_COLOR": ""} | environment
    command = [*PROGRAM, *map(str, arguments)]
    subprocess.run(command, stdout=theirs, env=environment, check=True, timeout=300)
    os.write(theirs, b"\0")
    shown = b""
    while not shown.endswith(b"\0"):
        shown += os.read(ours, 2**16)
    os.close(ours)
    os.close(theirs)
    return shown[:-1].decode()


@pytest.mark.parametrize(
    "script",
    [
        "gzip < in.fa | {} align - -o -",
        "{} align <(cat in.fa) -o >(cat)",
        "mkfifo out; cat out & {} align /dev/stdin -o out < in.fa; wait; test -p out",
    ],
)
def test_pipes_in_and_out(tmp_path, script):
    expected = aligned(tmp_path, DNA)[0]
    assert in_bash(script.format(COMMAND), tmp_path) == (0, expected, [])


def test_no_writable_folder_and_no_utf8(tmp_path):
    family = {"β caf\udce9": DNA["s1"], "other": DNA["s1"][3:40]}
    expected = aligned(tmp_path, family, "--method", "dialign")[0].encode(errors="surrogateescape")
    nowhere = str(tmp_path / "in.fa" / "nowhere")  # not even root can make a folder in a file
    folders = ("HOME", "TMPDIR", "XDG_CACHE_HOME", "GRAPHALIGN_CACHE", "GRAPHALIGN_HOME")
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    environment = os.environ | dict.fromkeys(folders, nowhere) | ascii_only
    done = in_subprocess("align", tmp_path / "in.fa", "--method", "dialign", env=environment)
    assert (done.returncode, done.stdout) == (0, expected), done.stderr


def test_a_bomb_is_refused(tmp_path):
    bomb = gzip.compress(b">a\n") + gzip.compress(b"A" * 2**24) * 1000
    done = in_subprocess("align", written(tmp_path, bomb))
    assert done.returncode == 1
    assert b"more than the limit of 256 MiB in one record" in done.stderr


def test_a_terminal_gets_coloured_blocks_and_no_escapes_from_names(tmp_path):
    family = {"\x1b[2Jwipe": DNA["s1"], "b": DNA["s2"]}
    rows, path = rows_in(aligned(tmp_path, family)[0]), tmp_path / "in.fa"
    coloured, plain = on_terminal("align", path), on_terminal("align", path, NO_COLOR="1")
    assert coloured != plain == re.sub(r"\x1b\[\d+m", "", coloured)
    assert "\x1b" not in plain
    assert max(map(len, plain.splitlines())) <= 80
    pieces = re.findall(r"^b +(\S+) +(\d+)\r$", plain, re.M)
    assert ("".join(piece for piece, _ in pieces), int(pieces[-1][1])) == (
        rows["b"],
        len(DNA["s2"]),
    )
    as_fasta = on_terminal("align", path, "--format", "fasta").replace("\r", "")
    assert as_fasta == fasta(rows).replace("\x1b", r"\x1b")


def test_bash_completes_commands_options_and_values(tmp_path):
    program = written(tmp_path, f'#!/bin/sh\nexec {COMMAND} "$@"\n', "graphalign")
    program.chmod(0o755)
    script = """
        PATH=$PWD:$PATH; eval "$(graphalign completion bash)"
        offer() { COMP_WORDS=(graphalign "$@") COMP_CWORD=$# COMPREPLY=()
                  _graphalign_completion graphalign; echo "${COMPREPLY[@]}"; }
        offer ali; offer align --adj; offer align --format st; complete -p graphalign
    """
    *offers, registration = in_bash(script, tmp_path)[1].splitlines()
    assert offers == ["align", "--adjust-direction", "stockholm"]
    assert "-o default" in registration


@pytest.mark.parametrize("shell", ["zsh", "fish"])
def test_other_shells_get_a_script(shell):
    assert f"_GRAPHALIGN_COMPLETE={shell}_complete" in succeed("completion", shell)


@pytest.mark.parametrize("name", ["", *sorted(EXAMPLES.keys() & cli.commands.keys())])
def test_help_has_examples_that_parse(name):
    attach_examples(cli)
    text = succeed(*name.split(), "--help")
    for example in EXAMPLES[name]:
        assert f"  graphalign {example}\n" in text
        command, words = cli, shlex.split(example.partition(" > ")[0])
        while hasattr(command, "commands"):
            command = command.commands[words.pop(0)]
        command.make_context(name, words)
