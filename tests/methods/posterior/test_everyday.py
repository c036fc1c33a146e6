"""The default method on the kinds of family that people align every day."""

from contextlib import nullcontext
from itertools import product

import numpy as np
import pytest

import graphalign
from graphalign.audit.verify import verify
from graphalign.columns.suspects.finding import suspects_in
from graphalign.model.alignment import Alignment
from graphalign.pipeline.notes import notes_on
from tests.support.commands import succeed
from tests.support.everyday import KINDS, family_of
from tests.support.families import run_method, tangled_sequences
from tests.support.following import backbone_of
from tests.support.properties import rows_of

SEEDS = range(3)
KNOWN_MISSES = {
    ("reads_with_adapters", 2, "followers"): "two adapters are alike by chance",
    ("lineages_with_deletions", 0, "followers"): "a follower's gap leaves one mismatch too many",
}


def cases():
    """A known miss is expected to fail, and the test fails once it is mended."""
    for case in product(KINDS, SEEDS, ("graph", "followers")):
        reason = KNOWN_MISSES.get(case)
        yield pytest.param(
            *case, marks=[pytest.mark.xfail(strict=True, reason=reason)] * bool(reason)
        )


def run_on(name, seed=0, threads=1):
    truth, given = family_of(name, seed), KINDS[name][2]
    rows = [(f"s{number}", row) for number, row in enumerate(truth)]
    filled = [
        n for n, column in enumerate(zip(*truth[:given], strict=True)) if set(column) != {"-"}
    ]
    old = {name: "".join(row[n] for n in filled) for name, row in rows[:given]}
    new = {name: row.replace("-", "") for name, row in rows[given:]}
    return graphalign.align(new, add_to=old or None, threads=threads)._run


def answer_of(run):
    return list(Alignment.of(run, "aligned").values())


def fewest_leaders(truth):
    """Three rows, unless none spans the family: then it takes most of them to tile it."""
    longest = max(len(row.strip("-")) for row in truth)
    return 3 if 2 * longest > len(truth[0]) else max(3 * len(truth) // 4, 3)


def notes_of(run):
    return notes_on(run, suspects_in(run))


@pytest.mark.parametrize(("name", "seed", "way"), list(cases()))
def test_each_kind_obeys_its_rule_and_its_record_holds(name, seed, way):
    truth = family_of(name, seed)
    with backbone_of(fewest_leaders(truth)) if way == "followers" else nullcontext():
        run = run_on(name, seed)
    assert KINDS[name][1](answer_of(run), truth)
    assert seed or [fault for check in verify(run) for fault in check.faults] == []


@pytest.mark.parametrize("name", ["expanded_repeats", "reads_along_a_reference"])
def test_threads_change_nothing(name):
    one, three = run_on(name), run_on(name, threads=3)
    assert answer_of(one) == answer_of(three)
    assert np.array_equal(one.sites.confidence, three.sites.confidence)


@pytest.mark.parametrize(
    "name", ["genomes_with_dropouts", "reads_along_a_reference", "protein_fragments"]
)
def test_trimming_keeps_the_columns_that_two_rows_share(name, tmp_path):
    truth = family_of(name, 0)
    source, output = tmp_path / "in.fa", tmp_path / "out.fa"
    source.write_text("".join(f">s{n}\n{row.replace('-', '')}\n" for n, row in enumerate(truth)))
    succeed("align", source, "--trim", "-o", output)
    shared = sum(len(column) - column.count("-") > 1 for column in zip(*truth, strict=True))
    kept = len("".join(output.read_text().split(">")[1].splitlines()[1:]))
    assert kept >= 0.98 * shared


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("two_unrelated_sequences", "nothing was alignable"),
        ("one_foreign_exon", "do not resemble what most rows have there: s0:"),
    ],
)
def test_what_is_unrelated_gets_a_note(name, words):
    (note,) = notes_of(run_on(name))
    assert words in note


def test_a_contaminant_is_named():
    (note,) = notes_of(run_on("a_contaminant", 1))
    assert note == "these share nothing, or almost nothing, with the rest: s6"


@pytest.mark.parametrize(
    "name",
    [
        "amplicons_of_two_regions",
        "reads_along_a_reference",
        "genomes_with_dropouts",
        "expanded_repeats",
        "transcripts_on_their_gene",
    ],
)
def test_what_is_related_gets_no_note(name):
    assert [list(notes_of(run_on(name, seed))) for seed in SEEDS] == [[], [], []]


def test_tidying_does_not_save_gaps_by_parting_shuffled_domains():
    rows = rows_of(run_method(tangled_sequences(0, count=8), "posterior"))
    full = [column for column in zip(*rows, strict=True) if "-" not in column]
    assert len(full) >= 10


def test_a_deletion_that_leaves_a_repeat_does_not_hold_other_gaps_inside_it():
    left, right = (
        "GGCCCCCCACGATTAGGAGTTCGGCTTGTGAGGTC",
        "TTCGCCGGGTGGTCTCCCGCATTTACCTTGCTGGCGCCTCAAGGC",
    )
    alleles = [left + "CAG" * copies + right for copies in (11, 8, 6)]
    others = left + "CAG" * 4 + right[3:], left[:20] + right[30:]
    rows = rows_of(run_method([*alleles, *others], "posterior", molecule="dna"))
    assert list(rows[:3]) == [left + ("CAG" * n).rjust(33, "-") + right for n in (11, 8, 6)]
