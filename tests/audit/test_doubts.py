"""Doubts name real rivals, each place once, and the command beside each accepts it."""

import json
import re
import shlex
from itertools import combinations

import numpy as np
import pytest

import graphalign as library
from graphalign.audit.doubts import places_in
from graphalign.audit.labels import Labels
from graphalign.audit.verify import verify
from graphalign.store import runfile
from tests.support.auditing import KINDS_OF_RUN, audited_run
from tests.support.commands import EXAMPLES, fail, graphalign, succeed
from tests.support.exploring import awkward_run, uncut_run
from tests.support.files import rows_in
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


def without_empty_columns(rows):
    return [column for column in zip(*rows, strict=True) if set(column) != {"-"}]


def pictured_part(alignment, before, place):
    """Cut out of an alignment the residues that a doubt shows."""
    parts = []
    for row in place.alignments:
        letters, kept = row.present.replace("-", "").upper(), np.full(alignment.width, "-")
        columns = [at for at, letter in enumerate(alignment[row.name]) if letter != "-"]
        old = np.array([at for at, letter in enumerate(before[row.name]) if letter != "-"])
        starts = [
            found.start()
            for found in re.finditer(f"(?={letters})", before[row.name].replace("-", "").upper())
        ]
        start = min(starts, key=lambda at: abs(old[min(at, len(old) - 1)] - place.columns[0]))
        kept[columns[start : start + len(letters)]] = list(letters)
        parts.append(kept)
    return without_empty_columns(parts)


def kinase_run(kind):
    rows = dict(library.align(EXAMPLES / "kinases.fa", fast=kind != "aligned").alignment)
    if kind == "adding":
        new = {name: rows.pop(name).replace("-", "") for name in list(rows)[::3]}
        return library.align(new, add_to=rows)
    return library.assess(rows) if kind == "assessed" else library.align(EXAMPLES / "kinases.fa")


@pytest.mark.parametrize("kind", ["aligned", "assessed", "adding"])
def test_every_accepted_rival_comes_out_as_pictured(kind):
    result = kinase_run(kind)
    places, before = result.doubts(None), result.alignment
    assert places
    for accepted in filter(None, (places[:1], places[1:])):
        after = result.pin(doubt=[place.rank for place in accepted]).resume()
        assert not verify(after._run)[-1].faults
        for place in places:
            side = "rival" if place in accepted else "present"
            pictured = without_empty_columns(getattr(row, side).upper() for row in place.alignments)
            assert pictured_part(after.alignment, before, place) == pictured
            assert all(row.present == row.rival for row in place.alignments if not row.moves)


@pytest.mark.parametrize("store", ["file", "neo4j"])
def test_a_pin_changes_nothing_far_from_where_it_acts(tmp_path, store, request):
    result = kinase_run("aligned")
    result.save(run := tmp_path / "run.galign")
    one, other = list(result.alignment)[:2]
    column = result._run.residues.column[result._run.family.site_at(0, 119)]
    pin = f"{one}:120", f"{other}:{len(result.alignment[other][:column].replace('-', '')) + 4}"
    if store == "neo4j":
        succeed("db", "push", run, "--name", run := request.getfixturevalue("run_name"))
    succeed("pin", run, *pin)
    before, after = list(result.alignment.values()), list(rows_in(succeed("resume", run)).values())
    assert after == list(result.pin(*pin).resume().alignment.values()) != before
    for ends in (slice(100), slice(-100, None)):
        assert [row[ends] for row in after] == [row[ends] for row in before]


def test_a_rival_stays_as_pictured_beside_a_pin():
    result = kinase_run("aligned")
    (place,), pin = result.doubts(1), ("AKT1_HUMAN:200", "MKK1_YEAST:205")
    after = result.pin(doubt=1).pin(*pin).resume().alignment
    assert len(set(map(after.column_of, pin))) == 1 < len(set(map(result.alignment.column_of, pin)))
    pictured = without_empty_columns(row.rival.upper() for row in place.alignments)
    assert pictured_part(after, result.alignment, place) == pictured


def test_a_doubt_that_is_not_there_is_refused(saved):
    assert "there is no doubt 500" in fail("pin", saved(audited_run("mincut")), "--doubt", 1, 500)
