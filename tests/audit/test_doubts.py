"""Doubts name real rivals, each place once, and the command beside each accepts it."""

import json
import shlex
from itertools import combinations

import pytest

from graphalign.audit.doubts import places_in
from graphalign.audit.labels import Labels
from graphalign.store import runfile
from tests.support.auditing import KINDS_OF_RUN, audited_run
from tests.support.commands import EXAMPLES, fail, graphalign, succeed
from tests.support.exploring import awkward_run, uncut_run
from tests.support.following import followed_run


def columns_of(run, stretch):
    row, positions = run.family.input_names.stretch(stretch)
    return [int(run.residues.column[run.family.site_at(row, at)]) for at in positions]


@pytest.mark.parametrize("kind", KINDS_OF_RUN)
def test_a_place_is_listed_once_with_both_alignments(kind):
    run = audited_run(kind)
    places = places_in(run)
    assert places
    for one, other in combinations(places, 2):
        assert one.columns[1] < other.columns[0] or other.columns[1] < one.columns[0]
    for place in places:
        here, there = (columns_of(run, stretch) for stretch in place.rival)
        assert all(a != b for a, b in zip(here, there, strict=True))
        assert place.margin == pytest.approx(place.present_share - place.rival_share)
        rows = {row.name: row for row in place.alignments}
        for row in rows.values():
            assert row.present.replace("-", "") == row.rival.replace("-", "")
        mover, target = (rows[stretch.rpartition(":")[0]] for stretch in place.rival)
        assert (mover.moves, target.moves) == (True, False)
        assert list(map(str.isupper, mover.rival)) == list(map(str.isupper, target.rival))


@pytest.mark.parametrize("kind", KINDS_OF_RUN)
def test_each_command_is_accepted_and_ends_its_doubt(kind, tmp_path):
    file, after = tmp_path / "my run.galign", tmp_path / "after.galign"
    runfile.save(audited_run(kind), file)
    places = json.loads(succeed("doubts", file, "--json", "--limit", 3))
    for place in places:
        succeed(*shlex.split(place["command"])[1:])
    succeed("resume", file, "--save", after)
    succeed("verify", after)
    run = runfile.load(after)
    for place in places:
        assert columns_of(run, place["rival"][0]) == columns_of(run, place["rival"][1])


def test_a_shifted_row_is_found_and_mended(tmp_path):
    right = "MKVLAWGIHCDEFYRTNPQSWHMKCFE"
    rows = [right + "-", right.replace("V", "I") + "-", right.replace("T", "S") + "-"]
    rows.append(right[:12].replace("K", "R") + "-" + right[12:])
    (tmp_path / "in.fa").write_text("".join(f">s{n}\n{row}\n" for n, row in enumerate(rows, 1)))
    succeed("assess", tmp_path / "in.fa", "--save", file := tmp_path / "run.galign")
    (place,) = json.loads(succeed("doubts", file, "--json"))
    assert (place["rival"][0], place["rows"], place["margin"]) == ("s4:13-27", ["s4"], -1)
    succeed("pin", file, *place["rival"])
    assert "-" not in succeed("resume", file)


def test_both_stores_give_the_same_doubts(tmp_path, run_name):
    runfile.save(uncut_run(), file := tmp_path / "run.galign")
    succeed("db", "push", file, "--name", run_name)
    assert succeed("doubts", run_name) == succeed("doubts", file).replace(str(file), run_name)


def test_names_stay_text_and_followers_are_said_to_be_left_out(tmp_path):
    runfile.save(awkward_run(), file := tmp_path / "run.galign")
    assert "\x1b" not in succeed("doubts", file)
    for place in json.loads(succeed("doubts", file, "--json")):
        assert shlex.split(place["command"])[-2:] == place["rival"]
        assert Labels(awkward_run()).site(place["rival"][0].rpartition("-")[0]) >= 0
    runfile.save(followed_run(), file)
    assert "of the backbone" in graphalign("doubts", file).err


def test_a_run_without_doubts_or_without_evidence_says_so(tmp_path):
    (tmp_path / "in.fa").write_text(">a\nMKVLAWGIHCDE\n>b\nMKVLAWGLHCDE\n")
    succeed("align", tmp_path / "in.fa", "--save", file := tmp_path / "run.galign")
    assert graphalign("doubts", file, "--json")[:2] == (0, "[]\n")
    assert "no other alignment came close" in graphalign("doubts", file).err
    succeed("align", EXAMPLES / "proteins.fa", "--method", "star", "--save", file)
    assert "graphalign assess" in fail("doubts", file, status=2)
