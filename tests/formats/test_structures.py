"""PDB and mmCIF files with what the archives put in them."""

import gzip

import gemmi
import numpy as np
import pytest

from graphalign.errors import InputError
from graphalign.formats.structures.chains import MISSING, read_chains
from tests.support.files import written
from tests.support.shapes import atom, atoms_of, same_fold

PROTEIN, OTHER = same_fold(0, 2, 40).values()
LINES = atoms_of(PROTEIN)


def chains_in(folder, lines, name="x.pdb"):
    return read_chains(written(folder, "".join(lines), name))


def require_whole(chains):
    (chain,) = chains
    assert chain.letters == PROTEIN.letters
    assert np.allclose(chain.trace.position, PROTEIN.positions, atol=1e-3)
    assert np.all(chain.trace.trust == 1)


def test_alpha_carbons_are_enough(tmp_path):
    require_whole(chains_in(tmp_path, LINES))


def test_mmcif_is_read_gzipped_too(tmp_path):
    structure = gemmi.read_pdb_string("".join(LINES))
    structure.setup_entities()
    text = structure.make_mmcif_document().as_string()
    require_whole(read_chains(written(tmp_path, gzip.compress(text.encode()), "x.cif.gz")))


def test_the_first_model_is_taken(tmp_path):
    moved = atoms_of(PROTEIN._replace(positions=PROTEIN.positions + 5))
    models = ["MODEL        1\n", *LINES, "ENDMDL\nMODEL        2\n", *moved, "ENDMDL\n"]
    require_whole(chains_in(tmp_path, models))


def test_the_first_alternate_location_is_taken(tmp_path):
    first = atoms_of(PROTEIN, place="A")[3]
    second = atoms_of(PROTEIN._replace(positions=PROTEIN.positions + 1), place="B")[3]
    require_whole(chains_in(tmp_path, [*LINES[:3], first, second, *LINES[4:]]))


def test_calcium_and_water_are_no_residues(tmp_path):
    others = [
        atom(90, "CA", (0, 0, 0), kind="HETATM"),
        atom(91, "HOH", (1, 1, 1), kind="HETATM", atom="O"),
    ]
    require_whole(chains_in(tmp_path, LINES + others))


def test_a_modified_residue_is_read_as_its_parent(tmp_path):
    modified = atom(4, "MSE", PROTEIN.positions[3], kind="HETATM")
    (chain,) = chains_in(tmp_path, [*LINES[:3], modified, *LINES[4:]])
    assert chain.letters == PROTEIN.letters[:3] + "M" + PROTEIN.letters[4:]


def test_missing_residues_keep_their_places(tmp_path):
    (chain,) = chains_in(tmp_path, LINES[:10] + LINES[13:])
    assert chain.letters == PROTEIN.letters[:10] + 3 * MISSING + PROTEIN.letters[13:]
    assert np.flatnonzero(chain.trace.trust == 0).tolist() == [10, 11, 12]


def test_each_chain_is_read(tmp_path):
    chains = chains_in(tmp_path, [*LINES, "TER\n", *atoms_of(OTHER, chain="B")])
    assert [chain[:2] for chain in chains] == [("A", PROTEIN.letters), ("B", OTHER.letters)]


@pytest.mark.parametrize(("title", "trust"), [("ALPHAFOLD MONOMER", [0, 0.5, 1]), ("X", [1, 1, 1])])
def test_only_a_prediction_has_its_b_factors_read_as_confidence(title, trust, tmp_path):
    lines = atoms_of(PROTEIN, np.resize([30, 60, 90], len(PROTEIN.letters)))
    (chain,) = chains_in(tmp_path, [f"TITLE     {title}\n", *lines])
    assert chain.trace.trust[:3].tolist() == trust


def test_a_damaged_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"x\.cif is a damaged structure .*download it again"):
        chains_in(tmp_path, ["data_x\nloop_\n_atom_site.id\n_atom_site.type_symbol\n1\n"], "x.cif")


def test_a_solved_structure_may_have_started_from_a_prediction(tmp_path):
    head = ["EXPDTA    X-RAY DIFFRACTION\n", "REMARK 200 STARTING MODEL: ALPHAFOLD\n"]
    require_whole(chains_in(tmp_path, head + LINES))


def test_old_line_numbers_and_a_ter_within_the_chain_do_no_harm(tmp_path):
    lines = [f"{line.rstrip():72.72}1ABC{n:4}\n" for n, line in enumerate(LINES, 100)]
    require_whole(chains_in(tmp_path, [*lines[:10], "TER\n", *lines[10:]]))
