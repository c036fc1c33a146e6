"""Adding to an alignment never changes it, whatever the evidence says."""

from dataclasses import replace

import numpy as np
import pytest

import graphalign
from graphalign import tuning
from graphalign.audit.explain import Explainer
from graphalign.audit.verify import verify
from graphalign.formats.writers import old_columns
from graphalign.model.alignment import Alignment
from graphalign.model.given import GivenAlignment
from graphalign.model.invariants import first_fault
from graphalign.model.settings import STOPS
from graphalign.pipeline.request import Request
from tests.support.auditing import adding_run, edited
from tests.support.families import (
    continued,
    mutated,
    random_letters,
    related_sequences,
    run_method,
    tangled_sequences,
)
from tests.support.following import backbone_of
from tests.support.properties import check_case, check_columns, check_fates, rows_of


def new_run(new, old, **options):
    old, new = (
        {f"{kind}{n}": row for n, row in enumerate(rows, 1)}
        for kind, rows in (("old", old), ("new", new))
    )
    return Request.of(add_to=old, **options).new_run(new)


def added(new, old, **options):
    run = continued(new_run(new, old, **options))
    assert first_fault(run) is None
    assert [fault for check in verify(run) for fault in check.faults] == []
    return run


def assert_kept(rows, given):
    """Deleting columns that hold only gaps leads from the rows to the given ones."""
    wanted = list(zip(*given, strict=True))
    for column in zip(*rows, strict=True):
        if wanted and column == wanted[0]:
            del wanted[0]
        else:
            assert set(column) == {"-"}
    assert wanted == []


def gapped_at_random(rng, sequences):
    width = max(map(len, sequences)) + rng.integers(1, 12)
    rows = np.full((len(sequences), width), "-")
    for row, letters in zip(rows, sequences, strict=True):
        row[np.sort(rng.choice(width, len(letters), replace=False))] = list(letters)
    return ["".join(row) for row in rows]


@pytest.mark.parametrize("merging", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_the_worst_alignments_keep_their_columns(seed, merging):
    rng, molecule = np.random.default_rng(seed), ("protein", "dna")[seed % 2]
    sequences = tangled_sequences(seed, 6, molecule)
    old = gapped_at_random(rng, [*sequences[: 1 + seed % 3], sequences[0], sequences[1][:9], ""])
    new = [*sequences[3:], sequences[0], sequences[3], sequences[4][20:35], ""]
    given = gapped_at_random(rng, new) if merging else new
    run = added(given, [*old, old[0]])
    rows = rows_of(run)
    assert_kept(rows[: len(old) + 1], [*old, old[0]])
    assert [row.replace("-", "") for row in rows[len(old) + 1 :]] == new
    if merging:
        assert_kept(rows[len(old) + 1 :], given)
    for check in (check_columns, check_case, check_fates):
        check(run)


def test_columns_that_share_no_row_are_neither_merged_nor_swapped():
    left, right = related_sequences(0, 1, 30)[0], related_sequences(1, 1, 30)[0]
    old = [left + "-" * len(right), "-" * len(left) + right]
    assert_kept(rows_of(added([right + left], old))[:2], old)
    old = [left + "-" * len(left), "-" * len(left) + left]
    assert_kept(rows_of(added([left[1:]], old))[:2], old)


def test_a_copy_of_an_old_row_gets_that_row_without_a_comparison():
    old = ["-MKV-LAAGIW-", "-MKVL-AAGIW-"]
    run = added(["mkvlaagiw"], old)
    assert rows_of(run) == [*old, old[0].lower()]
    assert not len(run.edges)


def test_an_insertion_uses_the_empty_columns_before_it_adds_any():
    rng = np.random.default_rng(0)
    left, right = random_letters(rng, 30), random_letters(rng, 30)
    rows = rows_of(added([f"{left}PPP{right}", f"{left}PPPPP{right}"], [f"{left}----{right}"]))
    assert (rows[0], rows[2]) == (f"{left}-----{right}", f"{left}PPPPP{right}")


def test_two_alignments_share_their_empty_columns():
    rng = np.random.default_rng(0)
    left, right = random_letters(rng, 30), random_letters(rng, 30)
    old, new = [f"{left}----{right}"], [f"{left}---W{right}"] * 2
    assert rows_of(added(new, old)) == old + new
    old, new = [f"{left}----{right}"], [f"{left}-----W{right}"] * 2
    assert rows_of(added(new, old)) == [f"{left}------{right}", *new]


def test_fragments_land_where_they_came_from():
    rng = np.random.default_rng(0)
    genome = random_letters(rng, 5000, "dna")
    old = [genome, mutated(rng, genome, "dna", 0.05, 0)]
    starts = [0, 1200, 1250, 4880]
    rows = rows_of(added([genome[start : start + 120] for start in starts], old))
    assert rows[:2] == old
    assert rows[2:] == [("-" * s + genome[s : s + 120]).ljust(5000, "-") for s in starts]


def test_short_fragments_of_one_length_do_not_pile_up():
    old = related_sequences(0, 10, 90, "dna", substitutions=0.3, indels=0)
    starts = range(0, 64, 4)
    new = [old[start % 10][start : start + 25] for start in starts]
    expected = [("-" * start + row).ljust(90, "-") for start, row in zip(starts, new, strict=True)]
    assert rows_of(added(new, old)) == old + expected


@pytest.mark.parametrize("mask", [range(40), range(300, 620), range(900, 1000)])
def test_a_run_of_n_fills_the_columns_that_it_hides(mask):
    rng = np.random.default_rng(0)
    genome = random_letters(rng, 1000, "dna")
    new = [mutated(rng, genome, "dna", 0.005, 0) for _ in range(3)]
    new = [row[: mask.start] + "N" * len(mask) + row[mask.stop :] for row in [*new, new[0]]]
    assert rows_of(added(new, [genome])) == [genome, *new]
    assert rows_of(added(["N" * 1000], [genome])) == [genome, "N" * 1000]


def test_a_newcomer_meets_few_of_many_rows_its_relative_among_them():
    rng = np.random.default_rng(0)
    old = related_sequences(0, 300, 80, substitutions=0.4, indels=0)
    new = [mutated(rng, old[row], substitutions=0.05, indels=0) for row in (7, 250)]
    run = added(new, old)
    rows = np.array(run.family.rows)
    pairs = set(
        map(frozenset, zip(rows[run.comparisons.one], rows[run.comparisons.other], strict=True))
    )
    assert len(pairs) == 2 * tuning.adding.most_partners + 1
    assert all(max(pair) >= 300 for pair in pairs)
    assert pairs >= {frozenset((7, 300)), frozenset((250, 301))}
    assert rows_of(run) == old + new


def test_neither_threads_nor_stops_nor_the_order_of_the_input_matter():
    sequences = tangled_sequences(1, 7)
    old = graphalign.align(dict(zip("abc", sequences, strict=False))).alignment.values()
    start = new_run(sequences[3:], old)
    whole = continued(start)
    assert continued(start, threads=2) == whole
    assert all(continued(continued(start, stop)) == whole for stop in STOPS)
    assert rows_of(added(sequences[:2:-1], old))[:2:-1] == rows_of(whole)[3:]


@pytest.mark.parametrize("merging", [False, True])
def test_verify_notices_a_column_that_is_not_as_given(merging):
    run = adding_run(merging)
    assert verify(run)[-1] == ("given", "the given columns are whole, apart and in order", ())
    *others, given = run.constraints.given
    wider = replace(given, cigars=tuple(f"90D{cigar}" for cigar in given.cigars))
    shifted = replace(given, cigars=(f"1D{given.cigars[0]}", *(f"{c}1D" for c in given.cigars[1:])))
    for changed in (wider, shifted):
        forged = replace(run, constraints=replace(run.constraints, given=(*others, changed)))
        assert verify(forged)[-1].faults
    site = run.family.site_at(0, 30)
    assert verify(edited(run, "sites", [site], group=site, completed=site))[-1].faults


@pytest.mark.parametrize(
    "given",
    [
        GivenAlignment(0, ("3M", "2M")),
        GivenAlignment(0, ("3M", "3M1D")),
        GivenAlignment(0, ("3M", "3X")),
        GivenAlignment(0, ("3M", 3)),
        GivenAlignment(0, ("3M1D", "1D3M", "4M", "4M")),
        GivenAlignment(0, ("3M1D", "1D3M")),
        GivenAlignment(0, ("3M999999999D",)),
        GivenAlignment(1, ("3M",)),
        GivenAlignment(0, ()),
    ],
)
def test_a_stored_alignment_must_fit_its_sequences(given):
    run = new_run(["MKVW"], ["MKV", "MKV"])
    damaged = replace(run, constraints=replace(run.constraints, given=(given,)))
    assert first_fault(damaged) == "a given alignment does not match its sequences"


@pytest.mark.parametrize("seed", range(4))
def test_the_rows_of_a_large_alignment_follow_in_their_own_columns(seed):
    rng, sequences = np.random.default_rng(seed), related_sequences(seed, 40, 50)
    old = (
        gapped_at_random(rng, sequences[:25])
        if seed % 2
        else rows_of(run_method(sequences[:25], "posterior"))
    )
    with backbone_of(5):
        run = added(sequences[25:], [*old, old[3]])
    assert len(run.family.backbone) < 15
    rows = rows_of(run)
    assert_kept(rows[:26], [*old, old[3]])
    assert [row.replace("-", "") for row in rows[26:]] == sequences[25:]
    kept = Alignment.of(run).keeping(old_columns(run))
    assert [row.letters for row in kept.records[:25]] == old
    follower = next(s for s in range(15, 40) if run.family.rows[s] < 25)
    assert "was given in" in Explainer(run).site(int(run.family.starts[follower]) + 9).reason
