"""Primers and probes take the strand of what they bind to."""

from itertools import product

import numpy as np
import pytest
from Bio.Data.IUPACData import ambiguous_dna_values
from Bio.Seq import reverse_complement

from graphalign.evidence.words.primers import Template
from graphalign.evidence.words.strands import CLEAR, LIKELY, reversed_against, reversed_rows
from tests.support.commands import graphalign
from tests.support.families import mutated, random_letters, records_of
from tests.support.files import rows_in, written


def degenerate(rng, site, mismatches, codes=2):
    letters, places = list(site), rng.permutation(len(site))
    for place in places[:codes]:
        letters[place] = rng.choice([c for c in "RYSWKM" if site[place] in ambiguous_dna_values[c]])
    for place in places[codes : codes + mismatches]:
        letters[place] = rng.choice([base for base in "ACGT" if base != site[place]])
    return "".join(letters)


def primers_for(rng, template, length, mismatches, count=20):
    starts = rng.integers(len(template) - length, size=count)
    return [degenerate(rng, template[start : start + length], mismatches) for start in starts]


@pytest.mark.parametrize(
    ("size", "length", "mismatches"),
    [(1000, 15, 1), (1000, 18, 2), (1000, 35, 2), (30_000, 15, 0), (30_000, 21, 2)],
)
def test_reverse_primers_are_flipped_and_nothing_else_is(size, length, mismatches):
    rng = np.random.default_rng(length)
    template = random_letters(rng, size, "dna")
    primers = primers_for(rng, template, length, mismatches)
    primers[5:] = map(reverse_complement, primers[5:])
    old, new = records_of([template]), records_of(primers)
    assert reversed_against(old, new, LIKELY) == set(range(5, 20))
    assert reversed_rows([*new, *old], LIKELY) == list(range(5, 20))


def test_primers_follow_a_template_that_is_itself_flipped():
    rng = np.random.default_rng(1)
    gene = random_letters(rng, 400, "dna")
    longest = reverse_complement(gene + "ACGTTGCA")
    primers = [degenerate(rng, source[50:70], 1) for source in (gene, longest)]
    records = records_of([gene, mutated(rng, gene, "dna", 0.05, 0), longest, *primers])
    assert reversed_rows(records, LIKELY) == [2, 4]
    assert reversed_against(records[:1], records[2:], LIKELY) == {0, 2}


def test_a_primer_may_bind_to_one_row_of_many():
    rng = np.random.default_rng(2)
    genes = [random_letters(rng, length, "dna") for length in range(500, 400, -10)]
    primer = reverse_complement(degenerate(rng, genes[-1][-20:], 1))
    assert reversed_against(records_of(genes), records_of([primer]), LIKELY) == {0}


def test_a_primer_that_binds_both_strands_stays():
    rng = np.random.default_rng(3)
    repeat = random_letters(rng, 60, "dna")
    genome = repeat + random_letters(rng, 500, "dna") + reverse_complement(repeat)
    primers = primers_for(rng, repeat, 20, 1)
    assert reversed_against(records_of([genome]), records_of(primers), LIKELY) == set()


@pytest.mark.parametrize(("proof", "most"), [(LIKELY, 1), (CLEAR, 0)])
def test_unrelated_records_stay_despite_masks_and_tails(proof, most):
    rng = np.random.default_rng(4)
    template = random_letters(rng, 2000, "dna") + "N" * 300 + "A" * 40
    strays = [random_letters(rng, length, "dna") for length in rng.integers(15, 36, 250)]
    strays += [degenerate(rng, stray[::-1], 0) for stray in strays]
    assert len(reversed_against(records_of([template]), records_of(strays), proof)) <= most
    assert not reversed_against(records_of([template]), records_of(["T" * 20, "N" * 20]), proof)


def test_a_template_of_unknown_bases_binds_nothing():
    assert reversed_rows(records_of(["N" * 200, "ACGTTGCATGRCATTGCAAG"]), LIKELY) == []


def test_the_e_value_counts_the_words_that_match_as_well():
    template, primer = "AACCGGTTACGTAGCT", [1, 1 | 4, 8, 2, 2]  # ARTCC

    def mismatches(word):
        return sum(not 1 << "ACGT".index(b) & own for b, own in zip(word, primer, strict=True))

    fewest = min(mismatches(template[start : start + 5]) for start in range(12))
    share = np.mean([mismatches(word) <= fewest for word in product("ACGT", repeat=5)])
    e_value = Template([template, template], 1000).e_value(np.array(primer, np.uint8))
    assert e_value == pytest.approx(len(template) * share)


@pytest.mark.parametrize("adding", [True, False])
def test_a_reverse_primer_lands_on_its_site(tmp_path, adding):
    rng = np.random.default_rng(5)
    gene = random_letters(rng, 300, "dna")
    primer = degenerate(rng, gene[71:91], 1)
    new, old = {"a_primer": reverse_complement(primer)}, {"gene": gene}
    inputs = [written(tmp_path, new if adding else old | new)]
    inputs += ["--add-to", written(tmp_path, old, "old.fa")] * adding
    assert "reverse strand: a_primer;" in graphalign("align", *inputs).err
    rows = rows_in(graphalign("align", *inputs, "--adjust-direction").out)
    assert rows == {"gene": gene, "a_primer": ("-" * 71 + primer).ljust(300, "-")}
