"""Rotated and inverted rows get a note, and what only resembles them gets none."""

import re

import numpy as np
import pytest
from Bio.Seq import reverse_complement

from tests.support.families import mutated, random_letters
from tests.support.files import aligned, named, written


@pytest.fixture(params=range(3))
def rng(request):
    return np.random.default_rng(request.param)


def relatives(rng, ancestor, count=4, molecule="dna", substitutions=0.03, indels=0.003):
    return [mutated(rng, ancestor, molecule, substitutions, indels) for _ in range(count)]


def rotated(letters, cut):
    return letters[cut:] + letters[:cut]


def inverted(letters, start, stop):
    return letters[:start] + reverse_complement(letters[start:stop]) + letters[stop:]


def noted(folder, sequences, *options):
    """Return the kind, name and bounds of each stretch in the notes."""
    _, notes = aligned(folder, named(sequences), *options)
    return [
        (kind[1], name, int(first), int(last))
        for note in notes
        if (kind := re.search(r"(rotated|inverted) relative", note))
        for name, first, last in re.findall(r"(\w+):(\d+)-(\d+)", note)
    ]


def near(position):
    """Chance matches and small gaps blur a breakpoint."""
    return pytest.approx(position, abs=15)


@pytest.mark.parametrize(("molecule", "substitutions"), [("dna", 0.08), ("protein", 0.2)])
def test_a_rotated_row_is_named_with_the_part_left_out(tmp_path, rng, molecule, substitutions):
    rows = relatives(rng, random_letters(rng, 400, molecule), 6, molecule, substitutions)
    rows[0], rows[3] = rotated(rows[0], 120), rotated(rows[3], -100)
    assert noted(tmp_path, rows) == [
        ("rotated", "s1", near(len(rows[0]) - 119), len(rows[0])),
        ("rotated", "s4", 1, near(100)),
    ]


@pytest.mark.parametrize(("start", "stop"), [(300, 600), (400, 460), (0, 200)])
def test_an_inversion_is_named(tmp_path, rng, start, stop):
    rows = relatives(rng, random_letters(rng, 900, "dna"))
    rows[1] = inverted(rows[1], start, stop)
    assert noted(tmp_path, rows) == [("inverted", "s2", near(start + 1), near(stop))]


def test_the_minority_is_named_even_if_it_is_the_most_typical_elsewhere(tmp_path, rng):
    ancestor = random_letters(rng, 2000, "dna")
    odd = inverted(inverted(ancestor, 300, 370), 900, 980)
    assert noted(tmp_path, [odd, *relatives(rng, ancestor, substitutions=0.08)]) == [
        ("inverted", "s1", near(301), near(370)),
        ("inverted", "s1", near(901), near(980)),
    ]


def test_added_rows_are_compared_with_the_old_ones(tmp_path, rng):
    old, *new = relatives(rng, random_letters(rng, 500, "dna"))
    found = noted(
        tmp_path,
        [rotated(row, -150) for row in new],
        "--add-to",
        written(tmp_path, {"old": old}, "old.fa"),
    )
    assert found == [("rotated", name, 1, near(150)) for name in ("s1", "s2", "s3")]


def test_a_second_family_gets_a_reference_of_its_own(tmp_path, rng):
    rows = [*relatives(rng, random_letters(rng, 300), 4, "protein")]
    rows += relatives(rng, random_letters(rng, 200), 3, "protein")
    rows[6] = rotated(rows[6], -60)
    assert noted(tmp_path, rows) == [("rotated", "s7", 1, near(60))]


@pytest.mark.parametrize("molecule", ["dna", "protein"])
@pytest.mark.parametrize("flank", [0, 80])
def test_tandem_repeats_are_no_rotation(tmp_path, rng, molecule, flank):
    array = "".join(relatives(rng, random_letters(rng, 70, molecule), 10, molecule, 0.1, 0))
    left, right = (random_letters(rng, flank, molecule) for _ in range(2))
    rows = [left + array[rng.integers(200) :][: rng.integers(150, 500)] + right for _ in range(5)]
    assert noted(tmp_path, rows) == []


@pytest.mark.parametrize("second_copy", [str, reverse_complement])
def test_terminal_repeats_with_ragged_ends_get_no_note(tmp_path, rng, second_copy):
    repeat = random_letters(rng, 200, "dna")
    rows = relatives(rng, repeat + random_letters(rng, 900, "dna") + second_copy(repeat))
    assert noted(tmp_path, [rows[0][120:], rows[1][:-200], rows[2][200:], rows[3][:-90]]) == []


def test_a_hairpin_is_no_inversion(tmp_path, rng):
    left, stem, right = (relatives(rng, random_letters(rng, 50, "dna"), 5) for _ in range(3))
    parts = zip(left, stem, right, strict=True)
    rows = [a + b + "GAAA" + reverse_complement(b) + c for a, b, c in parts]
    assert noted(tmp_path, [row.replace("T", "U") for row in rows]) == []


def test_reads_of_both_strands_get_no_note(tmp_path, rng):
    genome = random_letters(rng, 800, "dna")
    reads = [mutated(rng, genome[at : at + 150], "dna", 0.02, 0) for at in range(0, 651, 50)]
    reads[::4] = map(reverse_complement, reads[::4])
    assert noted(tmp_path, [genome, *reads]) == noted(tmp_path, reads) == []


def test_masked_and_empty_rows_get_no_note(tmp_path, rng):
    rows = [random_letters(rng, 100, "dna"), "N" * 300, "", "A" * 200, "T" * 200]
    assert noted(tmp_path, rows) == []
