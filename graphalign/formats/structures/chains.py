"""The protein chains of a PDB or mmCIF file, read by gemmi."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from graphalign.errors import InputError, require_extra
from graphalign.formats.compression import unpacked_name
from graphalign.formats.structures.naming import is_named_by_predictor
from graphalign.formats.text import brief, read_text
from graphalign.model.shapes import Trace

# The pLDDT at which trust in a predicted residue starts, and at which it is whole.
GUESSED, CONFIDENT = 50, 70
LONGEST_BREAK = 500  # of missing residues. A longer step in the numbering means something else.
MISSING = "?"
_EXPERIMENT = re.compile("(?i)diffraction|NMR|electron|scattering")
_PREDICTED = re.compile(
    "(?i:alphafold|esmfold)|_ma_qa_metric|PARENT N/A|THEORETICAL MODEL.*(?i:plddt)"
)
LOWEST_PLDDT = 15  # that predictors give. Solved structures have lower B-factors.
# The names that force fields have for a residue's states
_STATES = {
    "HIS": "HID HIE HIP HSD HSE HSP",
    "CYS": "CYX CYM CYN",
    "ASP": "ASH",
    "GLU": "GLH",
    "LYS": "LYN LSN",
    "ARG": "ARN",
    "TYR": "TYM",
}
_PARENTS = {name: parent for parent, names in _STATES.items() for name in names.split()}


class Chain(NamedTuple):
    name: str
    letters: str  # with MISSING for each residue that the numbering skips
    trace: Trace
    numbers: str  # its authors', as `Record` has them
    is_assumed_solved: bool  # for want of any sign that it was solved or predicted

    @property
    def observed(self) -> str:
        return self.letters.replace(MISSING, "")


def read_chains(path: Path) -> list[Chain]:
    """Take the first model, and the first of any alternate locations."""
    gemmi, text = require_extra("gemmi", "structures"), read_text(path)
    is_cif = re.search("^data_", text, re.MULTILINE)
    try:
        data = text.encode("ascii", "replace")
        if is_cif:
            structure = gemmi.read_structure_string(data, format=gemmi.CoorFormat.Mmcif)
        else:  # in old files, an atom's line ends in the entry's code and a number
            structure = gemmi.read_pdb_string(data, max_line_length=72)
    except (RuntimeError, ValueError, IndexError) as error:
        fault = brief(" ".join(str(error).split()), 100)
        raise InputError(f"{path} is a damaged structure ({fault}); download it again") from None
    structure.remove_alternative_conformations()
    # A solved structure may name the prediction that it started from.
    has_method = _EXPERIMENT.search(dict(structure.info).get("_exptl.method", ""))
    is_marked = _PREDICTED.search(text) or is_named_by_predictor(unpacked_name(path).stem)
    parents = {each.res_id.name: each.parent_comp_id for each in structure.mod_residues} | _PARENTS
    chains = []
    for chain in structure[0] if len(structure) else ():
        for residue in chain:
            residue.name = parents.get(residue.name) or residue.name
        if residues := [each for each in chain if _is_in_protein(each, gemmi)]:
            has_values = any(atom.b_iso for residue in residues for atom in residue)
            is_predicted = not has_method and has_values and (is_marked or _has_plddt(residues))
            letters, trace = _traced(residues, bool(is_predicted), gemmi)
            numbers = " ".join(f"{r.seqid.num or 0}{r.seqid.icode.strip()}" for r in residues)
            numbers *= not re.search("[^-0-9A-Z ]", numbers)
            chains.append(
                Chain(chain.name, letters, trace, numbers, not (has_method or is_predicted))
            )
    return chains


def _is_in_protein(residue: Any, gemmi: Any) -> bool:
    """Calcium is called CA too, and a ligand may have an atom of that name."""
    # gemmi takes all that follows a TER for ligands, but some programs write one at a break.
    is_ligand = residue.entity_type == gemmi.EntityType.NonPolymer and residue.het_flag != "A"
    if is_ligand or not residue.find_atom("CA", "*"):
        return False
    known = gemmi.find_tabulated_residue(residue.name)
    return bool(known.is_amino_acid() or all(residue.find_atom(name, "*") for name in "NC"))


def _has_plddt(residues: list[Any]) -> bool:
    """Predictors write a residue's confidence in place of the B-factor of each of its atoms."""
    if any(len({atom.b_iso for atom in residue}) > 1 for residue in residues):
        return False
    values = np.array([residue[0].b_iso for residue in residues])
    values *= 100 if values.max() <= 1 else 1
    is_in_range = values.max() <= 100 and (
        values.max() >= CONFIDENT or values.min() >= LOWEST_PLDDT
    )
    return (
        bool(is_in_range) and len(set(values)) > 1 and any(len(residue) > 1 for residue in residues)
    )


def _traced(residues: list[Any], is_predicted: bool, gemmi: Any) -> tuple[str, Trace]:
    atoms = [residue.find_atom("CA", "*") for residue in residues]
    steps = np.diff([residue.label_seq or residue.seqid.num or 0 for residue in residues])
    place = np.append(0, np.cumsum(np.where((steps > 0) & (steps <= LONGEST_BREAK), steps, 1)))
    letters = np.full(place[-1] + 1, MISSING)
    known = (gemmi.find_tabulated_residue(residue.name).one_letter_code for residue in residues)
    letters[place] = [letter.upper().strip() or "X" for letter in known]

    trace = Trace(np.zeros((len(letters), 3), np.float32), np.zeros(len(letters), np.float32))
    position = np.array([atom.pos.tolist() for atom in atoms])
    plddt = np.array([atom.b_iso for atom in atoms])
    plddt *= 100 if plddt.max() <= 1 else 1
    trust = np.clip((plddt - GUESSED) / (CONFIDENT - GUESSED), 0, 1) if is_predicted else 1
    trace.position[place] = np.nan_to_num(position)
    trace.trust[place] = np.nan_to_num(trust) * np.isfinite(position).all(axis=1)
    return "".join(letters), trace
