"""Where followers end up."""

import re

import numpy as np

from graphalign.algorithms.arrays import NONE
from graphalign.audit.verify import verify
from graphalign.methods.posterior.followers import panel
from graphalign.model.graph import Basis
from graphalign.pipeline.request import Request
from tests.support import everyday
from tests.support.families import continued, mutated, random_letters, related_sequences
from tests.support.files import named
from tests.support.following import followed_run, following, mixed_sequences
from tests.support.properties import check_rows, rows_of


def aligned(sequences, rows=None, threads=1, **options):
    new = following(sequences, rows, **options) if rows else Request.of().new_run(named(sequences))
    run = continued(new, threads=threads)
    assert run.family.followers
    assert [check.faults for check in verify(run) if check.faults] == []
    return run


def test_every_kind_of_segment_makes_a_sound_alignment():
    run = followed_run()
    assert set(run.segments.basis) == set(Basis)
    check_rows(run, mixed_sequences())
    assert verify(run)[-1][::2] == ("followers", ())


def test_threads_change_nothing(monkeypatch):
    monkeypatch.setattr(panel, "VOTED_SITES_AT_ONCE", 100)
    monkeypatch.setattr(panel, "MOST_ROWS_PER_CHUNK", 3)
    assert aligned(mixed_sequences(), 6, threads=3) == followed_run()


def test_distant_followers_are_placed_as_well_as_the_graph_would():
    rng = np.random.default_rng(0)
    ancestor = np.array(list(random_letters(rng, 120)))
    truth = []
    for _ in range(80):
        row = np.where(rng.random(120) < 0.3, list(random_letters(rng, 120)), ancestor)
        row[(start := rng.integers(115)) : start + rng.integers(5)] = "-"
        truth.append("".join(row))
    sequences = [row.replace("-", "") for row in truth]
    whole = continued(Request.of().new_run(named(sequences)))
    found, expected = (
        everyday.agreement(rows_of(r), truth)[0] for r in (aligned(sequences, 10), whole)
    )
    assert found > expected - 0.005 > 0.95


def test_near_copies_are_a_few_segments_each_and_share_their_insertions():
    rng = np.random.default_rng(0)
    gene, insertion = random_letters(rng, 9000, "dna"), "GATTACACCG"
    rows = [mutated(rng, gene, "dna", substitutions=0.002, indels=0) for _ in range(40)]
    rows[:3] = [random_letters(rng, 30, "dna") + row for row in rows[:3]]  # these are drawn first
    rows[10:20] = [row[:4000] + insertion + row[4000:] for row in rows[10:20]]
    rows[30] = rows[30][:2000] + "N" * 500 + rows[30][2500:]
    run = aligned(rows)
    assert len(run.segments) < 4 * run.family.followers
    gaps = [tuple(m.span() for m in re.finditer(r"(?<=\w)-+(?=\w)", row)) for row in rows_of(run)]
    assert set(gaps[10:20]) == {()}
    ((start, stop),) = gaps[0]
    assert set(gaps[:10] + gaps[20:]) == {((start, start + len(insertion)),)}
    assert all(row[start:stop].isupper() for row in rows_of(run, "aligned")[10:20])


def test_reads_follow_their_reference():
    rng = np.random.default_rng(0)
    genome, starts = random_letters(rng, 8000, "dna"), rng.integers(7900, size=600).tolist()
    reads = [mutated(rng, genome[at : at + 100], "dna", 0.01, 0) for at in starts]
    rows = rows_of(aligned([genome, *reads]))
    assert rows[1:] == [
        ("-" * at + read).ljust(8000, "-") for at, read in zip(starts, reads, strict=True)
    ]


def test_unrelated_followers_are_lower_case_and_do_not_widen_the_alignment():
    rng = np.random.default_rng(0)
    run = aligned([random_letters(rng, 80) for _ in range(400)], 10)
    assert run.residues.aligned.mean() < 0.02
    assert run.residues.column.max() < 1000


def test_followers_leave_given_columns_as_they_are():
    sequences = related_sequences(0, 40, 50)
    old = rows_of(continued(Request.of().new_run(named(sequences[:5]))))
    given = {f"old{number}": f"-{row[:20]}--{row[20:]}-" for number, row in enumerate(old)}
    run = aligned(sequences[5:], 4, add_to=given)
    assert [check.name for check in verify(run)][-2:] == ["given", "followers"]
    assert (run.segments.leader != NONE).any()


def test_followers_of_coding_genes_keep_their_codons():
    codons = dict(
        zip(
            "ACDEFGHIKLMNPQRSTVWY",
            re.findall("...", "GCTTGTGATGAATTTGGTCATATTAAACTGATGAATCCTCAACGTTCTACTGTTTGGTAT"),
            strict=True,
        )
    )
    genes = ["".join(map(codons.get, row)) for row in related_sequences(0, 20, 40)]
    rows = rows_of(aligned(genes, 4, codon=True))
    assert [row.replace("-", "") for row in rows] == genes
    assert all(len(gap) % 3 == 0 for row in rows for gap in re.findall("-+", row))


def test_reads_without_a_reference_get_a_backbone_that_tiles_them():
    genome, starts = random_letters(np.random.default_rng(0), 20_000, "dna"), range(0, 19_851, 10)
    rows = rows_of(aligned([genome[at : at + 150] for at in starts]))
    assert [len(row) - len(row.lstrip("-")) for row in rows] == list(starts)
