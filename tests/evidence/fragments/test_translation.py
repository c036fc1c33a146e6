import numpy as np
from Bio.Seq import translate

from graphalign.evidence.fragments.search import codon_codes
from graphalign.model.alphabet import PROTEIN
from tests.support.families import family_in_order, random_letters


def amino_acids(sequences, molecule="dna"):
    codes = codon_codes(family_in_order(sequences, molecule))
    return "".join(PROTEIN.letters[code] for code in codes)


def test_each_site_has_the_amino_acid_of_the_codon_that_ends_there():
    letters = random_letters(np.random.default_rng(0), 600, "dna")
    expected = "".join(translate(letters[end - 3 : end], stop_symbol="X") for end in range(3, 601))
    assert amino_acids([letters]) == "XX" + expected


def test_no_codon_spans_two_sequences_or_an_ambiguous_base():
    assert amino_acids(["AUG", "G", "", "UGGRAA"], "rna") == "XXM" + "X" + "XXWXXX"
