from itertools import permutations

import pytest

from graphalign.model.alphabet import NUCLEIC, PROTEIN
from graphalign.model.family import Family
from tests.support.families import records_of

SEQUENCES = ["GGT", "AC", "ggu", "", "ACGT"]


def test_the_order_of_a_family_does_not_depend_on_that_of_the_input():
    orders = {Family.of(records, "dna").records for records in permutations(records_of(SEQUENCES))}
    assert len(orders) == 1


def test_every_residue_of_the_input_has_its_site():
    family = Family.of(records_of(SEQUENCES), "dna")
    for row, letters in enumerate(SEQUENCES):
        for position, letter in enumerate(letters):
            site = family.site_at(row, position)
            assert family.letters[site] == letter
            assert family.position_of[site] == position
            assert family.rows[family.sequence_of[site]] == row


def test_copies_come_last_and_stand_on_their_originals():
    family = Family.of(records_of(SEQUENCES), "dna")
    assert family.records[-1].letters == "ggu"
    assert family.distinct.records == family.records[:-1]
    assert family.original_site[family.site_at(2, 1)] == family.site_at(0, 1)


def test_a_sequence_that_is_singled_out_is_no_copy():
    family = Family.of(records_of(["AC", "AC", "AC"]), "dna", singled_out={1})
    assert sorted(family.distinct.rows) == [0, 1]


@pytest.mark.parametrize(
    ("alphabet", "letters", "same"), [(PROTEIN, "acUO*?", "ACCKXX"), (NUCLEIC, "auUX?", "ATTNN")]
)
def test_case_synonyms_and_unknown_letters(alphabet, letters, same):
    assert "".join(alphabet.letters[code] for code in alphabet.encode(letters)) == same
