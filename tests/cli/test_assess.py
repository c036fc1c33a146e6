"""`assess` leaves an alignment's columns alone, until a pin mends them in one place."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest

from graphalign.audit.curation import with_pairs
from graphalign.audit.explain import Explainer
from graphalign.audit.verify import verify
from graphalign.methods import method_of
from graphalign.model.curation import successor
from graphalign.pipeline.request import Request
from graphalign.store import runfile
from tests.support.auditing import telling_pairs
from tests.support.commands import EXAMPLES, fail, graphalign, succeed
from tests.support.families import continued, related_sequences
from tests.support.files import named
from tests.support.following import backbone_of, followed_run
from tests.support.properties import rows_of


def fasta(rows):
    return "".join(f">s{number}\n{row}\n" for number, row in enumerate(rows, 1))


def rows_in(text):
    return ["".join(entry.split()[1:]) for entry in text.split(">")[1:]]


def misaligned(count=6):
    """Gapless relatives, but that residues 41-52 of the last two stand three columns too far."""
    rows = related_sequences(1, count, 120, substitutions=0.15, indels=0)
    wrong = [row[:40] + "---" + row[40:] for row in rows[-2:]]
    return [row[:52] + "---" + row[52:] for row in rows[:-2]] + wrong


@pytest.fixture
def alignment(tmp_path):
    (tmp_path / "in.fa").write_text(fasta(misaligned()))
    return tmp_path / "in.fa"


@pytest.mark.parametrize(
    "rows",
    [
        misaligned(),
        ["--MKv-LAW--", "--MKVL-AW--", "--MKVL-AW--", "-----------", "W----------"],
        ["MKVLAW"],
        ["ACGU--ACGU", "ACGUNNAC-U"],
    ],
)
def test_the_columns_stay_as_they_are(rows, tmp_path):
    (tmp_path / "in.fa").write_text(fasta(rows))
    file = tmp_path / "run.galign"
    assert rows_in(succeed("assess", tmp_path / "in.fa", "--save", file)) == rows
    assert rows_in(succeed("resume", file)) == rows
    succeed("verify", file)
    succeed("doubts", file)
    succeed("report", file, "-o", tmp_path / "run.html")


def test_confidence_and_trimming_find_the_wrong_stretch(alignment, tmp_path):
    outcome = graphalign("assess", alignment, "--confidence", table := tmp_path / "table.tsv")
    assert "the mean confidence is" in outcome.err
    with table.open() as stream:
        last = [float(row["confidence"]) for row in csv.DictReader(stream, delimiter="\t")][-120:]
    assert sum(last[42:50]) / 8 < 0.5 < min(last[5:35] + last[60:115])
    trimmed = rows_in(succeed("assess", alignment, "--trim-threshold", 0.8))
    assert trimmed[0].startswith(misaligned()[0][:35])
    assert len(trimmed[0]) < 117


def test_a_pin_realigns_around_itself_only(tmp_path):
    # A second error, far from the first, must stay.
    rows = [row[:100] + "-" + row[100:] for row in misaligned()]
    rows[0] = misaligned()[0][:108] + "-" + misaligned()[0][108:]
    (tmp_path / "in.fa").write_text(fasta(rows))
    succeed("assess", tmp_path / "in.fa", "--save", file := tmp_path / "run.galign")
    succeed("pin", file, "s1:46", "s6:46")
    mended = rows_in(succeed("resume", file, "--save", after := tmp_path / "after.galign"))
    assert mended == [row.replace("---", "") for row in rows]
    succeed("verify", after)
    assert json.loads(succeed("diff", file, after, "--json"))["gained"] > 0
    assert "a pin demands it" in succeed("explain", after, "s1:46", "s6:46")


def test_a_ban_parts_its_pair(alignment, tmp_path):
    succeed("assess", alignment, "--save", file := tmp_path / "run.galign")
    succeed("ban", file, "s1:10-11", "s2:10-11")
    mended = rows_in(succeed("resume", file, "--save", after := tmp_path / "after.galign"))
    assert mended[0][:13] != mended[1][:13]
    assert [row[-90:] for row in mended] == [row[-90:] for row in misaligned()]
    succeed("verify", after)


def test_neo4j_gives_the_same_run(alignment, tmp_path, run_name):
    file, pulled = tmp_path / "run.galign", tmp_path / "pulled.galign"
    succeed("assess", alignment, "--neo4j", "--name", run_name, "--save", file)
    for run in (run_name, file):
        succeed("pin", run, "s1:46", "s6:46")
    assert succeed("resume", run_name) == succeed("resume", file)
    succeed("db", "pull", f"{run_name}-2", "-o", pulled)
    assert replace(runfile.load(pulled), parent="run.galign") == runfile.load(
        tmp_path / "run-2.galign"
    )


def assessed_with_followers(rows):
    with backbone_of(5):
        run = continued(Request.of().assessing().new_run(named(rows)))
    assert run.family.followers
    return run


def test_followers_keep_their_columns(tmp_path):
    rows = rows_of(followed_run())
    runfile.save(assessed_with_followers(rows), tmp_path / "run.galign")
    run = runfile.load(tmp_path / "run.galign")
    assert rows_of(run) == rows
    assert not verify(run)[-1].faults
    explainer = Explainer(run)
    assert "followed" in {explainer.pair(*pair).verdict for pair in telling_pairs(run, 0, 200)}


def test_followers_are_rated_and_go_along_with_a_pin():
    rows = misaligned(30)
    run = assessed_with_followers(rows)
    wrong, right = (
        np.array([run.residues.confidence[run.family.site_at(row, 46)] for row in some])
        for some in ((28, 29), range(28))
    )
    assert wrong.max() < np.median(right)
    with backbone_of(5):
        child = successor(with_pairs(run, "pin", ["s1:46", "s30:46"]), "", method_of(run).arranged)
    assert rows_of(continued(child)) == [row.replace("-", "") for row in rows]


def test_coding_sequences_are_assessed_as_proteins(tmp_path):
    rows = ["ATGAAAGTTCTGTGGCAT", "ATGAAAGTT---TGGCAT"]
    (tmp_path / "in.fa").write_text(fasta(rows))
    assert rows_in(succeed("assess", tmp_path / "in.fa", "--codon")) == rows


def test_what_is_no_alignment_is_sent_to_align(alignment):
    assert "graphalign align" in fail("assess", EXAMPLES / "proteins.fa")
    assert "would be replaced" in fail("assess", alignment, "-o", alignment, status=2)
