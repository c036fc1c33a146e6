"""The example families are what their script makes, and show every kind of conflict."""

import subprocess
import sys

import pytest

from graphalign.audit.compare import compare
from graphalign.formats.sequences import read_records
from graphalign.model.alignment import Alignment
from graphalign.model.decisions import Action
from tests.support.commands import EXAMPLES
from tests.support.families import run_method


def test_the_script_reproduces_the_files(tmp_path):
    subprocess.run([sys.executable, EXAMPLES / "simulate.py", tmp_path], check=True)
    made = {path.relative_to(tmp_path): path.read_bytes() for path in tmp_path.rglob("*.fa")}
    assert len(made) == 8
    assert made == {name: (EXAMPLES / name).read_bytes() for name in made}


@pytest.mark.parametrize(("family", "molecule"), [("proteins", "protein"), ("dna", "dna")])
def test_cuts_cycles_and_drops_happen_and_the_alignment_is_good(family, molecule):
    run = run_method(read_records(EXAMPLES / f"{family}.fa"), "mincut", molecule=molecule)
    assert {Action.CUT, Action.BREAK, Action.DROP} <= set(run.decisions.action)
    truth = read_records(EXAMPLES / f"{family}.true.fa")
    assert compare(Alignment.of(run).records, truth).sp > 88
