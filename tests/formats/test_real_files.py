"""Files as predictors, force fields, MACSE and IMGT write them."""

import subprocess

import numpy as np
import pytest
from Bio import Align, AlignIO

import graphalign as library
from graphalign.formats.sequences import read_records
from graphalign.formats.structures.chains import read_chains
from tests.support.commands import graphalign, succeed
from tests.support.files import written
from tests.support.shapes import atom, atoms_of, same_fold

PROTEIN, OTHER = same_fold(0, 2, 40).values()
POOR = np.resize([31, 45, 60], len(PROTEIN.letters))
RANKED = "{}_unrelaxed_rank_00{}_alphafold2_ptm_model_3_seed_000.pdb"


def all_atoms(values, spread=0):
    own, others = atoms_of(PROTEIN, values), atoms_of(PROTEIN, values + spread, atom="N")
    return "".join(line for pair in zip(own, others, strict=True) for line in pair)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("x.pdb", all_atoms(POOR)),
        (RANKED.format("x", 1), "".join(atoms_of(PROTEIN, POOR))),
        ("x.pdb", "PARENT N/A\n" + all_atoms(POOR / 100, 0.02)),
        ("x_model.pdb", all_atoms(POOR, 2)),
    ],
)
def test_a_poor_model_is_distrusted(name, text, tmp_path):
    (chain,) = read_chains(written(tmp_path, text, name))
    assert chain.trace.trust[:3].tolist() == pytest.approx([0, 0, 0.5])


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("sp|P1|A b (c)", RANKED.format("sp_P1_A_b__c_", 1)),
        ("job", "job_model.pdb"),
        ("sp|P69905-2|HBA", "AF-P69905-2-F1-model_v4.pdb"),
        ("P69905.2/3-42", "AF-P69905-F1-model_v6.pdb"),
        ("UniRef90_P69905", "AF-P69905-F1-model_v4.pdb"),
        ("1abc_A", "pdb_00001abc.pdb"),
        ("1ABC", "1abc-assembly1.pdb"),
        ("d1abca_", "d1abca_"),
    ],
)
def test_a_file_is_found_by_its_name(header, name, tmp_path):
    (folder := tmp_path / "models").mkdir()
    written(folder, "".join(atoms_of(PROTEIN, 90)), name)
    err = graphalign(
        "align", written(tmp_path, {header: PROTEIN.letters}), "--structures", folder
    ).err
    assert not any(words in err for words in ("no structure", "no record", "by its sequence"))


def test_a_folder_as_it_comes(tmp_path):
    (folder := tmp_path / "models").mkdir()
    for rank in (2, 1):
        written(folder, "".join(atoms_of(PROTEIN, 90)), RANKED.format("job", rank))
    written(folder, "".join(atoms_of(OTHER)), "solved.pdb")
    written(folder, atom(1, "HOH", (0, 0, 0), kind="HETATM", atom="O"), "water.pdb")
    outcome = graphalign("align", "--structures", folder)
    assert outcome.out.split()[::2] == [f">{RANKED.format('job', 1)[:-4]}", ">solved"]
    assert "water.pdb holds no protein" in outcome.err
    assert "as they show no pLDDT: solved.pdb\n" in outcome.err
    family = written(tmp_path, {"mine": OTHER.letters, "job": PROTEIN.letters})
    assert "matched solved.pdb to mine" in graphalign("align", family, "--structures", folder).err


def test_residues_of_force_fields_and_modres_are_their_parents(tmp_path):
    lines = [atom(n, name, (4 * n, 0, 0)) for n, name in enumerate(["HID", "HSD", "CYX", "Q9Z"], 1)]
    head = "MODRES 1ABC Q9Z A    4  TRP  A MODIFIED ONE\n"
    assert read_chains(written(tmp_path, head + "".join(lines), "x.pdb"))[0].letters == "HHCW"


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (">a\nATGG!CTGA\n", "MACSE"),
        (">a\nATGG\xadCTGA\n", "no width (U+00AD)"),
        ("\u200b>a\nATGG\u200bCT\ufeffGA\n", "no width (U+200B)"),
    ],
)
def test_signs_that_are_no_letters_get_a_note(text, note, tmp_path):
    outcome = graphalign("align", written(tmp_path, text))
    assert (outcome.out, note in outcome.err) == (">a\nATGGCTGA\n", True)


def test_a_lone_dot_in_a_protein_may_be_a_stop(tmp_path):
    family = written(tmp_path, {"a": "MKVLEWFPQ", "b": "MKVLE.FPQ"})
    old = written(tmp_path, {"c": "MKVLEWFPQ"}, "old.fa")
    for options in ((), ("--add-to", old)):
        err = graphalign("align", family, *options).err
        assert "the dot in b may be a stop" in err
        assert "removed the gaps" not in err
        assert "is an alignment" not in err


def test_msf_may_leave_a_short_row_out_of_later_blocks(tmp_path):
    head = "!!AA_MULTIPLE_ALIGNMENT\n MSF: 8 Type: P ..\n"
    head += " Name: a Len: 8\n Name: b Len: 3\n Name: c Len: 8\n//\n"
    rows = read_records(
        written(tmp_path, head + "a MKVL\nb MKV\nc MKIL\n\na EWFP\nc EW.P\n", "a.msf")
    )
    assert [row.letters for row in rows] == ["MKVLEWFP", "MKV.....", "MKILEW.P"]


def test_clustal_with_accents_suits_biopython_and_hmmer(tmp_path):
    family = {"café": "MKVLAAGIWCHY" * 6, "β-Ünï": "MKVLGIWCHY" * 6, "plain": "MRVLAAGLWCHY" * 6}
    succeed("align", written(tmp_path, family), "-o", out := tmp_path / "out.aln")
    assert [row.id for row in AlignIO.read(out, "clustal")] == list(family)
    assert [row.id for row in Align.read(out, "clustal").sequences] == list(family)
    assert library.assess(out).alignment == library.align(family).alignment
    subprocess.run(["hmmbuild", tmp_path / "out.hmm", out], check=True, capture_output=True)
