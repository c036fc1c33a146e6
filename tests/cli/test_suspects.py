"""Planted faults are named and cleaned away, and honest rows are left alone."""

import csv
import json

import numpy as np
import pytest

import graphalign
from tests.support.commands import EXAMPLES, succeed
from tests.support.families import mutated, random_letters, related_sequences
from tests.support.files import aligned, named, rows_in, written
from tests.support.following import backbone_of
from tests.support.spiking import PLANTED, spiked


def assert_planted(found, unit=1):
    near = lambda position: pytest.approx(position * unit, abs=10 * unit)  # noqa: E731
    assert [(each["sequence"], each["kind"], each["from"], each["to"]) for each in found] == [
        (name, kind, near(first), near(last)) for name, (kind, first, last) in PLANTED.items()
    ]
    assert all(each["reason"] for each in found)


@pytest.mark.parametrize(("molecule", "unit"), [("protein", 1), ("dna", 3)])
def test_each_fault_is_named_with_its_kind_and_no_other_row(tmp_path, molecule, unit):
    _, notes = aligned(tmp_path, spiked(molecule), "--save", run := tmp_path / "run.galign")
    assert_planted(json.loads(succeed("suspects", run, "--json")), unit)
    assert all(name in "".join(notes) and name in succeed("suspects", run) for name in PLANTED)


def test_they_are_found_among_followers_and_in_any_alignment():
    with backbone_of(5):
        result = graphalign.align(spiked("protein", 40))
    assert result._run.family.followers > 30
    assert_planted(result.suspects())
    assert_planted(graphalign.assess(result).suspects())


def test_a_copy_is_as_suspect_as_its_original():
    rows = spiked("protein")
    found = graphalign.align(rows | {"twin": rows["wrong_exon"]}).suspects()
    assert found[-1] == found[0] | {"sequence": "twin"}


@pytest.mark.parametrize("name", ["skipped", "intron", "fusion"])
def test_a_length_that_the_nearest_relative_shares_is_inherited(name):
    rows = spiked("protein")
    sister = mutated(np.random.default_rng(1), rows[name], "protein", 0.1, 0)
    found = graphalign.align(rows | {"sister": sister}).suspects()
    assert {each["sequence"] for each in found} == PLANTED.keys() - {name}


@pytest.mark.parametrize(
    ("substitutions", "indels", "is_suspect"),
    [(0.3, 0.005, True), (0.3, 0.08, False), (0, 0.005, True)],
)
def test_a_long_insertion_is_everyday_only_in_a_family_full_of_gaps(
    substitutions, indels, is_suspect
):
    rng = np.random.default_rng(0)
    ancestor = random_letters(rng, 300)
    rows = {f"s{n}": mutated(rng, ancestor, "protein", substitutions, indels) for n in range(12)}
    rows["s0"] = rows["s0"][:150] + random_letters(rng, 32) + rows["s0"][150:]
    found = [(each["sequence"], each["kind"]) for each in graphalign.align(rows).suspects()]
    assert found == [("s0", "retained intron")] * is_suspect


def test_strangers_do_not_hide_an_intron_among_near_copies():
    rng = np.random.default_rng(0)
    ancestor = random_letters(rng, 300)
    rows = {f"s{n}": mutated(rng, ancestor, "protein", 0.005, 0.005) for n in range(12)}
    rows["s0"] = rows["s0"][:150] + random_letters(rng, 32) + rows["s0"][150:]
    rows |= {f"stranger{n}": random_letters(rng, 300) for n in range(3)}
    kinds = {each["sequence"]: each["kind"] for each in graphalign.align(rows).suspects()}
    assert kinds["s0"] == "retained intron"


@pytest.mark.parametrize("format_", ["fasta", "stockholm"])
def test_clean_masks_and_leaves_out_and_tells(tmp_path, format_):
    rows, out = spiked("protein"), tmp_path / "out.txt"
    aligned(tmp_path, rows, "--clean", "--order", "tree", "--format", format_, "-o", out)
    with (tmp_path / "out.cleaned.tsv").open() as table:
        done = list(csv.DictReader(table, delimiter="\t"))
    assert {each["sequence"] for each in done} == PLANTED.keys() - {"skipped", "fragment"}
    for each in done:
        letters, start, stop = rows[each["sequence"]], int(each["from"]) - 1, int(each["to"])
        rows[each["sequence"]] = letters[:start] + "X" * (stop - start) + letters[stop:]
        if each["action"] == "left out":
            del rows[each["sequence"]]
    cleaned = graphalign.assess(out).alignment
    assert {name: row.replace("-", "") for name, row in cleaned.items()} == rows
    assert "stranger" not in rows
    assert all(set(column) != {"-"} for column in zip(*cleaned.values(), strict=True))


def test_clean_leaves_only_whole_sense_codons(tmp_path):
    gene = "ATGGCTTGGTTTAAACATGAAGATCCGTGCATTAACCAGCGTAGCACCGTGTATGGCCTG" * 2
    genes = {
        "a": gene + "TAA",
        "shift": gene[:40] + gene[41:],
        "stop": gene[:30] + "TGA" + gene[33:],
    }
    out, notes = aligned(tmp_path, genes | {"b": gene[:-1]}, "--codon", "--clean")
    assert "masked 4 of the stretches" in "".join(notes)
    for row in rows_in(out).values():
        codons = {row[at : at + 3] for at in range(0, len(row), 3)} - {"---", "NNN"}
        assert set("".join(codons)) == set("ACGT")
        assert not codons & {"TAA", "TAG", "TGA"}
        assert row.count("NNN") == 1


def test_a_batch_sums_each_family_up(tmp_path):
    inputs = written(tmp_path, spiked("protein")), EXAMPLES / "proteins.fa"
    succeed("align", *inputs, "-o", tmp_path / "out")
    with (tmp_path / "out" / "graphalign-summary.tsv").open() as table:
        odd, clean = csv.DictReader(table, delimiter="\t")
    result = graphalign.align(inputs[1])
    mean = np.mean(np.concatenate(list(result.confidence.values())))
    assert (int(clean["width"]), clean["suspects"]) == (result.alignment.width, "")
    assert float(clean["confidence"]) == pytest.approx(mean, abs=0.001)
    assert "stranger:1-280 (unrelated row)" in odd["suspects"]


@pytest.mark.parametrize("count", [4, 14])
def test_several_families_in_one_file_keep_their_confidence(tmp_path, count):
    rows = named(row for seed in range(count) for row in related_sequences(seed, 5, 90))
    out, (note,) = aligned(tmp_path, rows, "--case", "aligned")
    assert f"form {count} groups" in note
    assert "(s1, s2, s3 and 2 more), (s6, " in note
    letters = "".join(rows_in(out).values()).replace("-", "")
    assert sum(map(str.isupper, letters)) > 0.8 * len(letters)


def test_rows_of_one_letter_get_no_note(tmp_path):
    assert aligned(tmp_path, named("A" * length for length in (40, 55, 70, 90)))[1] == []
