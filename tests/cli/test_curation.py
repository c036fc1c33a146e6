"""pin, ban and resume, on a file and in Neo4j alike."""

import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest

from graphalign.audit.curation import curate, with_pairs
from graphalign.errors import InputError
from graphalign.model.constraints import Constraints, Pair
from graphalign.pipeline import limits
from graphalign.pipeline.execution import realigning
from graphalign.store import runfile
from graphalign.store.graph.catalogue import list_runs, write_curation
from graphalign.store.graph.store import Neo4jStore
from graphalign.store.locate import open_run
from graphalign.store.queries import cypher
from tests.support.auditing import METHODS
from tests.support.commands import fail, graphalign, succeed
from tests.support.families import continued, new_run, related_sequences, run_method

SEQUENCES = related_sequences(1, count=4, length=30, indels=0)


class InFiles:
    flag = "--save"

    def __init__(self, folder):
        self.folder = folder

    def named(self, suffix=""):
        return str(self.folder / f"run{suffix}.galign")

    def keep(self, run):
        runfile.save(run, self.named())
        return self.named()

    def smuggle(self, curation):
        self.keep(replace(open_run(self.named()), curation=curation))


class InNeo4j:
    flag = "--name"

    def __init__(self, connection, name):
        self.connection, self.name = connection, name

    def named(self, suffix=""):
        return self.name + suffix

    def keep(self, run):
        Neo4jStore.create(self.connection, self.name, run).commit(run)
        return self.name

    def smuggle(self, curation):
        run = open_run(self.name)
        write_curation(self.connection, self.name, replace(run, curation=curation), run.curation)


@pytest.fixture(params=["file", "neo4j"])
def store(request, tmp_path):
    if request.param == "file":
        return InFiles(tmp_path)
    return InNeo4j(*map(request.getfixturevalue, ("database", "run_name")))


@pytest.fixture
def run(store):
    return store.keep(run_method(SEQUENCES, "mincut"))


def aligned(run, one, other):
    return json.loads(succeed("explain", run, one, other, "--json"))["aligned"]


def listed(run):
    return [" ".join(row.values()) for row in json.loads(succeed("pin", run, "--list", "--json"))]


@pytest.mark.parametrize("method", METHODS)
def test_resume_makes_a_linked_run_and_leaves_the_parent(store, method):
    original = run_method(SEQUENCES, method)
    run, child = store.keep(original), store.named("-2")
    assert (aligned(run, "s1:5", "s2:7"), aligned(run, "s3:20", "s4:20")) == (False, True)
    succeed("pin", run, "s2:7", "s1:5")
    succeed("ban", run, "s3:20", "s4:20")
    outcome = graphalign("resume", run)
    assert child in outcome.err
    assert (aligned(child, "s1:5", "s2:7"), aligned(child, "s3:20", "s4:20")) == (True, False)
    assert succeed("resume", child) == outcome.out
    succeed("verify", child)

    wishes = Constraints(pins=(Pair(0, 4, 1, 6),), bans=(Pair(2, 19, 3, 19),))
    assert open_run(run) == replace(original, curation=wishes)
    expected = run_method(SEQUENCES, method, constraints=wishes)
    if method == "posterior":  # it keeps its parent's columns, away from the pin
        expected = continued(realigning(open_run(run), ""))
    assert open_run(child) == replace(expected, parent=Path(run).name)


def test_later_runs_inherit_and_get_fresh_names(store, run):
    succeed("pin", run, "s1:5", "s2:7")
    succeed("resume", run)
    succeed("ban", store.named("-2"), "s3:20", "s4:20")
    assert listed(store.named("-2")) == ["pin s1:5 s2:7 applied", "ban s3:20 s4:20 waiting"]
    succeed("resume", store.named("-2"))
    assert listed(store.named("-3")) == ["pin s1:5 s2:7 applied", "ban s3:20 s4:20 applied"]
    assert "take it back in" in fail("pin", store.named("-2"), "s1:5", "s2:7", "--remove")
    assert "cannot be pinned" in fail("pin", store.named("-2"), "s1:6", "s2:6")


def test_the_new_run_can_be_named_and_stopped_but_never_replaces_its_parent(store, run):
    succeed("pin", run, "s1:5", "s2:7")
    before = open_run(run)
    assert graphalign("resume", run, store.flag, run).status != 0
    assert open_run(run) == before
    succeed("resume", run, store.flag, store.named("-mine"), "--stop-after", "cuts")
    assert open_run(store.named("-mine")).stage == "cuts"
    assert succeed("resume", store.named("-mine")) == succeed("resume", run)


def test_contradictions_are_refused_with_the_reason(run):
    succeed("pin", run, "s1:5", "s2:7")
    succeed("pin", run, "s2:7", "s3:9")
    assert (
        "s1:4 and s3:10 cannot be pinned, because s1:4 comes before s1:5, which is pinned to s3:9, "
        "which comes before s3:10;"
    ) in fail("pin", run, "s1:4", "s3:10")
    assert "s2:7 is pinned to s1:5, which comes before s1:6" in fail("pin", run, "s1:6", "s2:7")
    assert "both banned and pinned" in fail("ban", run, "s1:5", "s3:9")
    succeed("ban", run, "s1:5", "s4:1")
    assert "s1:5 and s4:1 cannot be both" in fail("pin", run, "s3:9", "s4:1")
    assert "lie in one sequence" in fail("pin", run, "s1:1", "s1:2")
    assert len(listed(run)) == 3


def test_resume_refuses_contradictions_that_came_another_way(store, run):
    store.smuggle(Constraints(pins=(Pair(0, 4, 1, 6), Pair(0, 5, 1, 5))))
    assert "s1:6 and s2:6 cannot be pinned" in fail("resume", run)
    assert graphalign("verify", store.named("-2")).status == 1
    succeed("pin", run, "s1:6", "s2:6", "--remove")
    succeed("resume", run)


@pytest.mark.parametrize("kind", ["pin", "ban"])
def test_a_pair_drawn_within_one_sequence_does_no_damage(store, run, kind):
    store.smuggle(Constraints(**{f"{kind}s": (Pair(0, 1, 0, 2),)}))
    succeed("verify", run)
    assert f"A {kind} of this pair is waiting" in succeed("explain", run, "s1:2", "s1:3")
    assert f"the {kind} of s1:2 and s1:3 lies within one sequence" in fail("resume", run)
    succeed(kind, run, "s1:2", "s1:3", "--remove")
    succeed("resume", run)


def test_a_pin_can_be_repeated_and_taken_back(run):
    before = open_run(run)
    for sites in (("s1:5", "s2:7"), ("s2:7", "s1:5")):
        succeed("pin", run, *sites)
    assert listed(run) == ["pin s1:5 s2:7 waiting"]
    assert "A pin of this pair is waiting" in succeed("explain", run, "s2:7", "s1:5")
    assert "there is no ban" in fail("ban", run, "s1:5", "s2:7", "--remove")
    succeed("pin", run, "s2:7", "s1:5", "--remove")
    assert open_run(run) == before


def test_a_copy_that_is_pinned_becomes_a_sequence_of_its_own(store):
    run = store.keep(run_method([*SEQUENCES, SEQUENCES[0]], "mincut"))
    succeed("pin", run, "s5:5", "s1:7")
    succeed("resume", run)
    assert aligned(store.named("-2"), "s5:5", "s1:7")
    assert json.loads(succeed("diff", run, store.named("-2"), "--json"))["lost"] > 0


def test_bad_usage(store, run):
    assert "give two sites" in fail("pin", run, "s1:5", status=2)
    assert "give two sites" in fail("ban", run, "s1:5", "s2:5", "--list", status=2)
    assert "the nearest names" in fail("pin", run, "s11:5", "s2:5")
    assert "--name" in fail("resume", run, "--name", store.named("-other"), status=2)


def test_a_stopped_file_is_not_advanced_into_nowhere(tmp_path):
    run = InFiles(tmp_path).keep(run_method(SEQUENCES, "mincut", stop_after="fragments"))
    assert "add --save" in fail("resume", run, "--stop-after", "cuts", status=2)
    assert "-o is for the alignment" in fail("resume", run, "-o", run, status=2)
    assert "would be replaced" in fail("resume", run, "--confidence", run, status=2)


def test_neo4j_links_the_runs_and_lets_a_stray_pin_be_taken_back(database, run_name):
    store = InNeo4j(database, run_name)
    run = store.keep(run_method(SEQUENCES, "dialign"))
    store.smuggle(Constraints(pins=(Pair(0, 1, 0, 2), Pair(0, 4, 1, 6))))
    assert "lies within one sequence" in fail("resume", run)
    succeed("pin", run, "s1:2", "s1:3", "--remove")
    succeed("resume", run)
    query = "MATCH (child:Run)-[:REALIGNS]->(:Run {graphalign_run: $run}) RETURN child.name AS name"
    assert database.read(query, run=run) == [{"name": store.named("-2")}]


def test_a_realignment_that_is_too_large_leaves_no_run(database, run_name, monkeypatch):
    store = InNeo4j(database, run_name)
    succeed("pin", store.keep(run_method(SEQUENCES, "dialign")), "s1:5", "s2:7")
    monkeypatch.setattr(limits, "MOST_CELLS", 3)
    assert "more than the limit" in fail("resume", run_name)
    assert store.named("-2") not in [row["name"] for row in list_runs(database)]


def test_a_pin_is_not_lost_on_a_run_without_sites(database, run_name):
    Neo4jStore.create(database, run_name, new_run(SEQUENCES))
    assert "has no sites yet" in fail("pin", run_name, "s1:5", "s2:7")


@pytest.mark.parametrize(
    ("option", "note"), [("--codon", "count codons"), ("--adjust-direction", "reverse complement")]
)
def test_translated_and_turned_sequences_are_realigned_as_they_were_read(tmp_path, option, note):
    gene = "ATGAAAGTTCTGGCTTGGGGTATTCATTGTGATGAATTTTATCGTACTCCGAACCAGAGCATGAAG"
    last = gene[:-6] if option == "--codon" else gene[::-1].translate(str.maketrans("ACGT", "TGCA"))
    genes = {"a": gene, "b": gene[:12] + gene[15:], "c": last}
    family, store = tmp_path / "genes.fa", InFiles(tmp_path)
    family.write_text("".join(f">{name}\n{letters}\n" for name, letters in genes.items()))
    before = succeed("align", family, option, "--save", store.named())
    assert note in succeed("explain", store.named(), "a:3", "c:5")
    succeed("pin", store.named(), "a:3", "c:5")
    after = succeed("resume", store.named())
    assert after != before
    assert "".join(after.split()).replace("-", "") == "".join(before.split()).replace("-", "")
    assert aligned(store.named("-2"), "a:3", "c:5")


def pin_at_once(run, pairs):
    """Return what each attempt raised."""
    changes = [partial(with_pairs, kind="pin", stretches=pair) for pair in pairs]
    with ThreadPoolExecutor(len(changes)) as pool:
        attempts = [pool.submit(curate, run, change) for change in changes]
    return [attempt.exception() for attempt in attempts]


def test_pins_made_at_once_are_all_kept(run):
    pairs = [(f"s1:{position}", f"s2:{position}") for position in range(1, 9)]
    assert pin_at_once(run, pairs) == [None] * 8
    assert listed(run) == [f"pin {one} {other} waiting" for one, other in pairs]


def test_of_crossing_pins_made_at_once_one_is_kept(run):
    failures = pin_at_once(run, [(f"s1:{n}", f"s2:{20 - n}") for n in range(1, 9)])
    assert sum(isinstance(failure, InputError) for failure in failures) == 7
    assert len(listed(run)) == 1


def test_a_pin_made_meanwhile_in_the_browser_is_kept(database, run_name):
    def change(run):
        database.write(cypher("pin"), run=run_name, site="s3:9", other="s4:9")
        return with_pairs(run, "pin", ["s1:1", "s2:1"])

    curate(InNeo4j(database, run_name).keep(run_method(SEQUENCES, "mincut")), change)
    assert listed(run_name) == ["pin s1:1 s2:1 waiting", "pin s3:9 s4:9 waiting"]


def test_ranges_are_paired_residue_by_residue_and_listed_as_ranges(run):
    table = succeed("pin", run, "s1:3-5", "s2:4-6", "s3:20", "s4:21")
    assert [line.split()[1:3] for line in table.splitlines()[1:]] == [
        ["s1:3-5", "s2:4-6"],
        ["s3:20", "s4:21"],
    ]
    succeed("pin", run, "s1:4-5", "s2:5-6", "s3:20-20", "s4:21-21", "--remove")
    succeed("ban", run, "s1:28-29", "s2:28-29")
    assert listed(run) == [
        "pin s1:3 s2:4 waiting",
        "ban s1:28 s2:28 waiting",
        "ban s1:29 s2:29 waiting",
    ]


@pytest.mark.parametrize(
    ("stretches", "status", "remedy"),
    [
        (("s1:3-5", "s2:4-7"), 2, "two ranges of equal length"),
        (("s1:3-5", "s2:4-6", "s3:1"), 2, "give two sites"),
        (("s1:3-999", "s2:3-999"), 1, "s1:999 does not exist"),
        (("s1:3-5", "s2:4-6", "s1:9-10", "s2:1-2"), 1, "cannot be pinned"),
    ],
)
def test_of_a_faulty_command_no_pin_is_kept(run, stretches, status, remedy):
    assert remedy in fail("pin", run, *stretches, status=status)
    assert listed(run) == []


def test_ranges_pinned_at_once_are_all_kept(run):
    pairs = [(f"s1:{start}-{start + 2}", f"s2:{start}-{start + 2}") for start in (1, 3, 11, 21)]
    assert pin_at_once(run, pairs) == [None] * 4
    assert len(listed(run)) == 11
