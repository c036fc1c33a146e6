"""--structures, as a user meets it."""

import json
import shutil

import numpy as np
import pytest

import graphalign as api
from graphalign.store import runfile
from tests.support.commands import fail, graphalign, succeed
from tests.support.files import DNA, aligned, rows_in, written
from tests.support.shapes import atoms_of, folder_of, letters_of, same_fold, share_right

FAMILY = same_fold(1)
LETTERS = letters_of(FAMILY)
SOLVED = "taken as solved and trusted in full, as they show no pLDDT: p1.pdb, p2.pdb"


@pytest.fixture
def folder(tmp_path):
    return folder_of(FAMILY, tmp_path / "structures")


def traces(run):
    return {record.name: record.trace for record in runfile.load(run).family.records}


def test_structures_align_what_letters_cannot(tmp_path, folder):
    plain, _ = aligned(tmp_path, LETTERS)
    shaped, notes = aligned(tmp_path, LETTERS, "--structures", folder)
    assert share_right(rows_in(plain), FAMILY) < 0.5 < 0.95 < share_right(rows_in(shaped), FAMILY)
    assert [SOLVED in note for note in notes] == [True]
    assert shaped == aligned(tmp_path, LETTERS, "--structures", folder, "--threads", 1)[0]
    assert rows_in(shaped) == dict(api.align(LETTERS, structures=folder).alignment)


def test_without_an_input_the_structures_are_it(tmp_path, folder):
    expected, _ = aligned(tmp_path, LETTERS, "--structures", folder)
    assert succeed("align", "--structures", folder) == expected
    assert "Missing argument" in graphalign("align").err


def test_a_record_without_a_structure_gains_from_a_relative(tmp_path, folder):
    twin = FAMILY["p1"]._replace(
        letters="".join(np.where(np.arange(len(LETTERS["p1"])) % 3, list(LETTERS["p1"]), "A"))
    )
    family = FAMILY | {"twin": twin}
    out, notes = aligned(tmp_path, letters_of(family), "--structures", folder)
    assert share_right(rows_in(out), {"twin": twin, "p3": FAMILY["p3"]}) > 0.9
    assert "no structure for twin" in notes[1]


def test_a_structure_may_cover_part_of_its_sequence(tmp_path, folder):
    lines = atoms_of(FAMILY["p1"])
    (folder / "p1.pdb").write_text("".join(lines[10:40] + lines[46:]))
    out, notes = aligned(tmp_path, LETTERS, "--structures", folder)
    assert share_right(rows_in(out), FAMILY) > 0.85
    assert [SOLVED in note for note in notes] == [True]


def test_files_that_do_not_fit_are_named(tmp_path, folder):
    shutil.copy(folder / "p1.pdb", folder / "stray.pdb")
    shutil.copy(folder / "p1.pdb", folder / "p2.pdb")
    mutant = LETTERS["p3"][:20] + ("W" if LETTERS["p3"][20] != "W" else "A") + LETTERS["p3"][21:]
    notes = "\n".join(aligned(tmp_path, LETTERS | {"p3": mutant}, "--structures", folder)[1])
    assert "no record is named as stray.pdb" in notes
    assert "p2.pdb has no chain with the sequence of p2" in notes
    assert "p3.pdb differs from p3 at 21" in notes


@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("sp|P69905|HBA_HUMAN", "AF-P69905-F1-model_v4.pdb"),
        ("1ABC_A", "pdb1abc.ent"),
        ("KIN_X/3-80", "KIN_X.pdb"),
    ],
)
def test_a_file_is_found_by_the_name_that_an_archive_gave_it(name, file, tmp_path, folder):
    (folder / "p1.pdb").unlink()
    (folder / file).write_text("".join(atoms_of(FAMILY["p1"], b_factors=90)))
    family = {name if old == "p1" else old: letters for old, letters in LETTERS.items()}
    aligned(tmp_path, family, "--structures", folder, "--save", tmp_path / "run.galign")
    assert all(traces(tmp_path / "run.galign").values())


def test_a_saved_run_needs_the_files_no_more(tmp_path, folder):
    whole, _ = aligned(tmp_path, LETTERS, "--structures", folder, "--save", tmp_path / "a.galign")
    shutil.rmtree(folder)
    first, second = (int(FAMILY[name].columns.searchsorted(3)) + 1 for name in ("p1", "p2"))
    succeed("pin", tmp_path / "a.galign", f"p1:{first}", f"p2:{second}")
    again = succeed("resume", tmp_path / "a.galign", "--save", tmp_path / "b.galign")
    assert share_right(rows_in(again), FAMILY) == pytest.approx(
        share_right(rows_in(whole), FAMILY), abs=0.02
    )
    assert "All " in succeed("verify", tmp_path / "b.galign")


def test_both_stores_say_what_the_structures_contributed(tmp_path, folder, database, run_name):
    saved, stores = tmp_path / "run.galign", ("--neo4j", "--name", run_name)
    aligned(tmp_path, LETTERS, "--structures", folder, "--save", saved, *stores)
    right, wrong = (succeed("explain", saved, "p1:5", other) for other in ("p2:5", "p2:6"))
    assert "Their structures speak for this pair" in " ".join(right.split())
    assert "thanks to their structures (letters alone give" in " ".join(wrong.split())
    assert wrong == succeed("explain", run_name, "p1:5", "p2:6")
    rival = json.loads(succeed("explain", saved, "p1:5", "p2:6", "--json"))["rivals"][0]
    assert rival["by_letters"] < 0.5 < rival["own"]
    succeed("db", "pull", run_name, "-o", tmp_path / "pulled.galign")
    assert runfile.load(tmp_path / "pulled.galign") == runfile.load(saved)


def test_structures_show_the_errors_in_an_alignment_by_letters(tmp_path, folder):
    family = same_fold(2, substitutions=0.55)
    plain = written(tmp_path, aligned(tmp_path, letters_of(family))[0], "plain.fa")
    run = tmp_path / "run.galign"
    succeed("assess", plain, "--structures", folder_of(family, folder), "--save", run)
    assert "with their structures, and" in succeed("doubts", run)


def test_a_batch_looks_in_the_familys_folder_and_notices_a_changed_file(tmp_path):
    other, folder = same_fold(2), tmp_path / "structures"
    for stem, family in ("one", FAMILY), ("two", other):
        written(tmp_path, letters_of(family), f"{stem}.fa")
        folder_of(family, folder / stem)
    out = tmp_path / "out"
    batch = "align", tmp_path / "*.fa", "-o", out, "--structures", folder, "--threads", 1
    succeed(*batch)
    assert share_right(rows_in((out / "two.fa").read_text()), other) > 0.95
    before = {path.name: path.stat().st_mtime_ns for path in out.glob("*.fa")}
    (folder / "two" / "p1.pdb").unlink()
    succeed(*batch)
    assert [name for name, at in before.items() if (out / name).stat().st_mtime_ns != at] == [
        "two.fa"
    ]


def test_slips_get_one_line(tmp_path, folder):
    genes, proteins = written(tmp_path, DNA, "genes.fa"), written(tmp_path, LETTERS)
    assert "is for proteins" in fail("align", genes, "--structures", folder)
    assert "cannot read" in fail("align", proteins, "--structures", tmp_path / "none")
    assert "has no .pdb or .cif files" in fail("align", "--structures", tmp_path)
    assert "no effect" in fail(
        "align", proteins, "--structures", folder, "--method", "mincut", status=2
    )
