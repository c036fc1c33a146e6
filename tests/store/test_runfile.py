"""The `.galign` file gives back what was saved, and says what is wrong with one that cannot."""

import json
import struct
import tracemalloc
import zipfile
from dataclasses import replace
from functools import cache

import numpy as np
import psutil
import pytest

from graphalign.errors import InputError
from graphalign.methods import GRAPH_METHODS
from graphalign.model.constraints import Constraints, Pair
from graphalign.model.records import Record
from graphalign.store import archive, runfile
from graphalign.store.archive import MEGABYTE
from tests.store.graphs import states_of, tangled_run
from tests.support.families import continued, new_run


@cache
def finished():
    return continued(tangled_run())


@pytest.fixture
def path(tmp_path):
    runfile.save(finished(), tmp_path / "run.galign")
    return tmp_path / "run.galign"


def rewrite(path, name, change, compression=zipfile.ZIP_DEFLATED):
    """Change one member, or remove it if the change gives None."""
    with zipfile.ZipFile(path) as old:
        members = {member: old.read(member) for member in old.namelist()}
    members[name] = change(members[name])
    with zipfile.ZipFile(path, "w", compression) as new:
        for member, data in members.items():
            if data is not None:
                new.writestr(member, data)


def with_value(keys, value):
    def change(data):
        document = place = json.loads(data)
        for key in keys[:-1]:
            place = place[key]
        place[keys[-1]] = value
        return json.dumps(document)

    return change


def refusal(path):
    with pytest.raises(InputError) as caught:
        runfile.load(path)
    return str(caught.value)


@pytest.mark.parametrize("method", GRAPH_METHODS)
def test_every_stage_comes_back_as_it_was(path, method):
    for run in states_of(tangled_run(method)).values():
        runfile.save(run, path)
        loaded = runfile.load(path)
        assert (loaded, loaded.provenance) == (run, run.provenance)


def test_odd_records_and_curation_come_back_and_give_the_same_file(path):
    records = [Record("caf\udce9 β\x00", "mkVLA*"), Record("", ""), Record("b", "MKVLA")]
    run = replace(continued(new_run(records)), curation=Constraints(pins=(Pair(2, 0, 0, 1),)))
    runfile.save(run, path)
    saved = path.read_bytes()
    assert runfile.load(path) == run
    runfile.save(runfile.load(path), path)
    assert path.read_bytes() == saved


@pytest.mark.parametrize("length", [0, 1, 100, 5000, -30, -1])
def test_a_cut_off_file(path, length):
    path.write_bytes(path.read_bytes()[:length])
    assert "is cut off" in refusal(path)


def test_a_newer_file(path):
    rewrite(path, "manifest.json", with_value(["version"], runfile.VERSION + 1))
    assert "newer than this release reads" in refusal(path)


def test_files_of_other_kinds(path):
    assert "cannot read" in refusal(path.parent)
    assert "cannot read" in refusal(path.with_name("absent.galign"))
    rewrite(path, "manifest.json", lambda _: None)
    assert "is not a saved run" in refusal(path)
    path.write_text(">a\nMKV\n")
    assert "is not a saved run" in refusal(path)


def test_a_flipped_bit_is_refused_or_harmless(path):
    sound, rng, refused = path.read_bytes(), np.random.default_rng(0), 0
    for place in rng.integers(len(sound), size=300):
        damaged = bytearray(sound)
        damaged[place] ^= 1 << int(rng.integers(8))
        path.write_bytes(damaged)
        try:
            assert runfile.load(path) == finished()
        except InputError:
            refused += 1
    assert refused > 150


@pytest.mark.parametrize(
    ("member", "change"),
    [
        ("edges/first", lambda _: None),
        ("edges/weight", lambda data: data[:-4]),
        ("edges/weight", lambda data: data[:-1]),
        ("edges/second", lambda data: data[4:] + data[:4]),
        *[
            (column, lambda data: data[:-4] + struct.pack("<i", 10**6))
            for column in (
                "sites/group",
                "fragments/first",
                "fragments/length",
                "edges/turn",
                "successions/target",
                "decisions/subject",
                "effects/edge",
            )
        ],
        ("manifest.json", with_value(["version"], "one")),
        ("manifest.json", with_value(["stage"], "halfway")),
        ("manifest.json", with_value(["parent"], 7)),
        ("manifest.json", with_value(["settings", "method"], "guess")),
        ("manifest.json", with_value(["constraints", "anchors", 0, 1], 10**6)),
        ("manifest.json", with_value(["constraints", "anchors", 0, 4], -1)),
        ("sequences.json", with_value([0, "header"], None)),
        ("sequences.json", with_value([0, "header"], "\ud800")),
        ("sequences.json", with_value([0, "letters"], "MKV")),
        ("sequences.json", with_value([0, "coding"], "ATG")),
        ("sequences.json", with_value([0, "original"], 0.0)),
        ("sequences.json", lambda _: "[" * 100_000),
        ("provenance.json", lambda _: "[]"),
    ],
)
def test_a_sound_zip_that_holds_no_sound_run_is_corrupt(path, member, change):
    rewrite(path, member, change)
    assert "is corrupt" in refusal(path)


def refusal_without_unpacking(path):
    tracemalloc.start()
    try:
        message = refusal(path)
        assert tracemalloc.get_traced_memory()[1] < 4 * MEGABYTE
    finally:
        tracemalloc.stop()
    return message


def test_a_file_that_unpacks_to_far_more_than_it_seems(path):
    rewrite(path, "edges/first", lambda _: bytes(64 * MEGABYTE))
    assert "would unpack to 64 MB, far more than" in refusal_without_unpacking(path)


@pytest.mark.parametrize("compression", [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2])
def test_a_member_that_hides_its_size(path, compression):
    size = 20 * MEGABYTE + 1
    rewrite(path, "manifest.json", lambda data: data.ljust(size), compression)
    path.write_bytes(path.read_bytes().replace(struct.pack("<I", size), struct.pack("<I", 100)))
    assert "is corrupt" in refusal_without_unpacking(path)


def test_a_run_of_many_copies_loads_unless_memory_is_short(path, monkeypatch):
    run = new_run(["A" * 10_000] * 2_000)
    runfile.save(run, path)
    assert runfile.load(path) == run
    monkeypatch.setattr(archive, "WORKING_ROOM", psutil.virtual_memory().total // MEGABYTE)
    assert "too much for the memory" in refusal_without_unpacking(path)
