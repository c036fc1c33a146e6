"""A run with followers is stored, checked and explained like any other."""

from dataclasses import replace

import numpy as np
import pytest

from graphalign import tuning
from graphalign.algorithms.arrays import NONE
from graphalign.audit.explain import Explainer
from graphalign.audit.explain.fetch import run_for_question
from graphalign.audit.verify import verify
from graphalign.errors import InputError
from graphalign.model import alignment, residues
from graphalign.model.alignment import Alignment
from graphalign.model.graph import Basis
from graphalign.pipeline.execution import Resumption, in_neo4j, resumed
from graphalign.runtime.workers import Workers
from graphalign.store import runfile
from graphalign.store.graph import reader, writer
from graphalign.store.queries import cypher
from tests.store.graphs import pull, push
from tests.support.auditing import edited, telling_pairs
from tests.support.commands import succeed
from tests.support.families import continued, mutated, random_letters
from tests.support.following import backbone_of, followed_run, following, mixed_sequences


def test_a_file_holds_it_whole_at_any_stage(saved):
    assert runfile.load(saved(followed_run())) == followed_run()
    assert continued(runfile.load(saved(followed_run("cuts")))) == followed_run()


def test_neo4j_gives_the_same_run_and_links_followers_to_leaders(database, run_name, monkeypatch):
    monkeypatch.setattr(writer, "BATCH", 500)
    monkeypatch.setattr(reader, "PAGE", 7 * 50)
    in_neo4j(following(mixed_sequences(), 6), run_name, "", Workers(2), "paths")
    assert resumed(run_name, Resumption(Workers())) == followed_run() == pull(database, run_name)
    query = "MATCH (s:Sequence {graphalign_run: $run})-[:FOLLOWS]->() RETURN count(s.follower) AS n"
    family, segments = followed_run().family, followed_run().segments
    led = set(family.sequence_at(segments.first[segments.leader != NONE]))
    assert database.read(query, run=run_name) == [{"n": len(led)}]


def test_a_follower_is_pinned_in_neo4j(database, run_name):
    in_neo4j(following(mixed_sequences(), 6), run_name, "", Workers())
    names = followed_run().family.names
    pair = f"{names[0]}:6", f"{names[len(followed_run().family.backbone) + 3]}:10"
    succeed("pin", run_name, *pair)
    with backbone_of(6):
        succeed("resume", run_name, "--name", f"{run_name}-pinned")
    assert "a pin demands it" in " ".join(succeed("explain", f"{run_name}-pinned", *pair).split())
    assert "pin" in succeed("diff", run_name, f"{run_name}-pinned")


@pytest.mark.parametrize("basis", Basis)
def test_explain_says_what_placed_a_residue(basis):
    run = followed_run()
    segment = run.segments.take(run.segments.basis == basis).take([0])
    answer = Explainer(run).site(int(segment.first[0]))
    words = ("nearly identical", "of the votes", "in a similar one", "new column", "was room")
    assert words[basis] in answer.reason
    assert any("is a follower" in detail for detail in answer.details)
    leaders = [witness.steps[0].second.id - 1 for witness in answer.witnesses]
    assert leaders == segment.leader[segment.leader != NONE].tolist()


def test_verify_finds_a_segment_that_was_moved():
    run = followed_run()
    is_next = np.diff(run.family.sequence_at(run.segments.first)) == 0
    row = np.flatnonzero(is_next & (run.segments.basis[1:] == Basis.VOTED))[0] + 1
    assert "does not stand right of" in verify(edited(run, "segments", row, leader=0))[-1].faults[0]


@pytest.mark.parametrize(
    "change",
    [{"length": 1000}, {"leader": -5}, {"weight": 2000}, {"basis": 9}, {"first": 3}],
    ids=str,
)
def test_a_damaged_segment_is_refused(saved, change):
    with pytest.raises(InputError, match="is corrupt"):
        runfile.load(saved(edited(followed_run(), "segments", 2, **change)))


def test_a_segment_that_follows_itself_is_refused(saved):
    run = followed_run()
    with pytest.raises(InputError, match="do not lead back to the graph"):
        runfile.load(saved(replace(run, segments=run.segments.having(leader=run.segments.first))))


@pytest.mark.parametrize("stop_after", [None, "cuts"])
def test_it_is_exported_and_its_decisions_are_listed(saved, tmp_path, stop_after):
    run = followed_run(stop_after)
    succeed("export", saved(run), "-o", f"{tmp_path}/tables/")
    lines = {p.stem: len(p.read_text().splitlines()) - 1 for p in (tmp_path / "tables").iterdir()}
    assert (lines["sites"], lines["segments"]) == (run.family.site_count, len(run.segments))
    assert "<graphml" in succeed("export", saved(run), "--format", "graphml")
    assert succeed("cuts", saved(run), "--sequence", run.family.names[-10], "--json")


def questions():
    """Telling pairs, and each copy's sites with its original's."""
    family = followed_run().family
    copies = range(family.distinct.site_count, family.site_count, 2)
    return telling_pairs(followed_run(), 0, 400) + [
        (s, int(family.original_site[s])) for s in copies
    ]


def test_explain_agrees_with_the_alignment():
    run, verdicts = followed_run(), set()
    explainer, rows = Explainer(run), dict(Alignment.of(run, "aligned"))
    for pair in questions():
        answer = explainer.pair(*pair)
        cells = {(site.column, rows[site.name][site.column - 1].isupper()) for site in answer.sites}
        assert answer.aligned == (cells == {(answer.sites[0].column, True)})
        assert explainer.site(pair[0]).aligned == run.residues.aligned[pair[0]]
        verdicts.add((answer.verdict, answer.aligned))
    assert verdicts >= {("followed", True), ("led apart", False), ("doubtful", False)}
    assert len(verdicts) == len({verdict for verdict, _ in verdicts})


def test_neo4j_answers_as_the_file_does(database, run_name):
    run, explainer = followed_run(), Explainer(followed_run())
    push(database, run_name, run)
    for number, pair in enumerate(questions()[::2]):
        expected, labels = explainer.pair(*pair), [explainer.labels[site].label for site in pair]
        (row,) = database.read(cypher("why"), run=run_name, site=labels[0], other=labels[1])
        assert (row["aligned"], row["verdict"]) == (expected.aligned, expected.verdict)
        for asked in (labels, labels[:1]) if number % 15 == 0 else ():
            part = Explainer(run_for_question(run_name, asked))
            assert part.explain(*asked) == explainer.explain(*asked)


def test_a_follower_may_follow_an_insertion_beyond_the_sites_that_are_traced(monkeypatch):
    rng = np.random.default_rng(0)
    gene, insertion = random_letters(rng, 300), random_letters(rng, 20)
    rows = [mutated(rng, gene, substitutions=0.01, indels=0) for _ in range(40)]
    rows[:3] = [random_letters(rng, 60) + row for row in rows[:3]]  # these are drawn first
    rows[20:] = [r[:150] + insertion[: 10 + n // 2] + r[150:] for n, r in enumerate(rows[20:])]
    # As in a huge family, most rows are no candidates for the backbone, and come in any order.
    monkeypatch.setattr(tuning, "backbone", tuning.backbone._replace(candidates=1, longest=3))
    whole = continued(following(rows, 3))
    segments, family = whole.segments, whole.family
    early = family.sequence_at(segments.first[segments.leader > segments.first])[0]
    expected = whole.residues
    monkeypatch.setattr(residues, "TRACED_SITES", family.starts[early + 1])
    assert all(map(np.array_equal, replace(whole).residues, expected))


def test_rows_are_the_same_however_few_are_worked_out_at_once(monkeypatch):
    whole = followed_run()
    monkeypatch.setattr(residues, "TRACED_SITES", 0)
    monkeypatch.setattr(residues, "SITES_AT_ONCE", 70)
    monkeypatch.setattr(alignment, "CELLS_AT_ONCE", 400)
    piecemeal = replace(whole)
    assert all(map(np.array_equal, piecemeal.residues, whole.residues))
    streamed = Alignment.streamed(piecemeal, "aligned")
    assert tuple(streamed.records) == Alignment.of(whole, "aligned").records
