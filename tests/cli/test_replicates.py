"""Replicates are valid alignments that differ where the run is unsure, and always the same ones."""

from itertools import combinations

import numpy as np
import pytest

import graphalign
from graphalign.store import runfile
from tests.support.auditing import adding_run
from tests.support.commands import EXAMPLES, fail, succeed
from tests.support.commands import graphalign as command
from tests.support.files import rows_in, ungapped
from tests.support.following import followed_run


def pairs_in(alignment):
    one, other = (np.flatnonzero(np.array(list(row)) != "-") for row in alignment)
    return set(zip(*np.intersect1d(one, other, True, True)[1:], strict=True))


def test_they_differ_where_confidence_is_low(tmp_path):
    result = graphalign.align(EXAMPLES / "kinases.fa")
    result.save(run := tmp_path / "run.galign")
    succeed("resume", run, "--replicates", 12, "-o", tmp_path / "out", "--threads", 2)
    drawn = [rows_in(path.read_text()) for path in sorted((tmp_path / "out").glob("*.fa"))]
    assert [list(rows.values()) for rows in drawn] == [
        list(each.values()) for each in result.replicates(12, threads=1)
    ]
    assert len({str(rows) for rows in drawn}) == 12
    shares = [[], [], []]
    for names in list(combinations(result.alignment, 2))[::20]:
        rows = [list(result.alignment).index(name) for name in names]
        held = [pairs_in([list(each.values())[row] for row in rows]) for each in drawn]
        for pair in pairs_in([result.alignment[name] for name in names]):
            sure = min(result.confidence[name][at] for name, at in zip(names, pair, strict=True))
            shares[np.digitize(sure, (0.5, 0.8))].append(np.mean([pair in each for each in held]))
    doubtful, middling, sure = map(np.mean, shares)
    assert 0.5 < middling < 0.8  # as its confidence says
    assert sure > 0.9
    assert doubtful < min(middling, 0.7)


@pytest.mark.parametrize("kind", ["followed", "adding", "assessed"])
def test_any_run_of_the_default_method_has_them(tmp_path, kind):
    made = {"followed": followed_run, "adding": lambda: adding_run(merging=False)}.get(kind)
    run = made() if made else graphalign.assess(EXAMPLES / "proteins.true.fa")._run
    runfile.save(run, file := tmp_path / "run.galign")
    options = ["--keep-length"] * (kind == "adding")
    succeed("resume", file, "--replicates", 2, "-o", tmp_path / "out", *options)
    present = rows_in(succeed("resume", file, *options))
    drawn = rows_in((tmp_path / "out" / "replicate-2.fa").read_text())
    assert len(set(map(len, drawn.values()))) == 1
    if options:
        old = len(run.constraints.given[0].rows)
        assert list(drawn.values())[:old] == list(present.values())[:old]
    else:
        assert ungapped(drawn) == ungapped(present)


def test_bad_requests_get_a_remedy(tmp_path):
    graphalign.align(EXAMPLES / "proteins.fa", "dialign").save(run := tmp_path / "run.galign")
    assert "add -o FOLDER" in fail("resume", run, "--replicates", 2, status=2)
    assert "graphalign assess" in fail("resume", run, "--replicates", 2, "-o", tmp_path, status=2)


def test_those_of_an_earlier_call_are_named(tmp_path):
    graphalign.align(EXAMPLES / "proteins.fa").save(run := tmp_path / "run.galign")
    told = [command("resume", run, "--replicates", n, "-o", tmp_path).err for n in (3, 3, 2)]
    assert ["replicate-3.fa" in each for each in told] == [False, False, True]
