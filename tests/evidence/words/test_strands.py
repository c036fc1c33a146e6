import numpy as np
import pytest
from Bio.Seq import reverse_complement as biopythons

from graphalign.evidence.words.strands import CLEAR, LIKELY, reversed_rows
from graphalign.model.records import Record, reverse_complement
from tests.support.families import mutated, random_letters, records_of, related_sequences


def turned(sequences, rows):
    return records_of([biopythons(s) if row in rows else s for row, s in enumerate(sequences)])


def family(seed, count, length=300):
    return related_sequences(seed, count, length, "dna", substitutions=0.1)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("count", [2, 6, 9])
def test_the_minority_is_flipped_in_any_order(seed, count):
    rng = np.random.default_rng(seed)
    rows = sorted(rng.choice(range(1, count), count // 2, replace=False))
    records = turned(family(seed, count), rows)
    order = rng.permutation(count)
    assert reversed_rows(records, CLEAR) == rows
    assert sorted(order[reversed_rows([records[row] for row in order], CLEAR)]) == rows


def test_close_relatives_do_not_keep_each_other_reversed():
    sequences = family(1, 5)
    twin = mutated(np.random.default_rng(1), sequences[0], "dna", 0.01, 0)
    assert reversed_rows(turned([*sequences, twin], [0, 5]), CLEAR) == [0, 5]


def test_unrelated_groups_each_keep_their_majority():
    stranger = random_letters(np.random.default_rng(9), 2000, "dna")
    sequences = [stranger, *family(1, 3, 500), *family(2, 3), "", "NNNN" * 20]
    assert reversed_rows(turned(sequences, [1, 6]), CLEAR) == [1, 6]


def test_a_tail_does_not_outvote_the_gene():
    first, second = family(3, 2)
    assert reversed_rows(records_of([first + "A" * 500, "T" * 500 + second]), LIKELY) == []


@pytest.mark.parametrize("length", [30, 300, 3000, 300_000])
def test_unrelated_sequences_raise_no_warning(length):
    rng = np.random.default_rng(length)
    assert (
        reversed_rows(records_of(random_letters(rng, length, "dna") for _ in range(5)), CLEAR) == []
    )


def test_complements_keep_case_ambiguity_and_uracil():
    letters = "ACGTRYSWKMBDHVNacgtrn"
    assert reverse_complement(Record("x y", letters), "dna") == Record(
        "x y", biopythons(letters), flipped=True
    )
    assert reverse_complement(Record("x", "AAcu?"), "dna").letters == "?agUU"
    assert reverse_complement(Record("x", "AAC"), "rna").letters == "GUU"
