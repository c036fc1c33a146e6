"""The classic methods are ordinary runs, and `score` and `consensus` take any alignment."""

import json
import re
from dataclasses import replace
from pathlib import Path

import pytest

import graphalign as api
from graphalign.methods import CLASSIC_METHODS
from graphalign.store import runfile
from graphalign.store.queries import cypher
from tests.support.commands import fail, graphalign, succeed
from tests.support.textbook import CLASSIC_FAMILY, PHYLOGENY, classic_run

UNIT = "--match", "0", "--mismatch", "-1", "--gap-open", "1", "--gap-extend", "1"
each_method = pytest.mark.parametrize("method", CLASSIC_METHODS)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.fa").write_text("".join(f">{n}\n{s}\n" for n, s in CLASSIC_FAMILY.items()))
    (tmp_path / "in.nwk").write_text(PHYLOGENY)


def aligning(method):
    return "align", "in.fa", "--method", method, *["--tree", "in.nwk"] * (method == "tree")


@each_method
def test_a_run_is_saved_loaded_compared_and_diffed(method):
    outcome = graphalign(*aligning(method), "-o", "out.fa", "--save", "run.galign", "--threads", 2)
    loaded = api.load("run.galign")
    assert loaded._run == classic_run(method)
    assert f"graphalign: {loaded.optimum}\n" in outcome.err
    assert succeed("resume", "run.galign") == succeed(*aligning(method), "--threads", 1)
    assert json.loads(succeed("compare", "out.fa", "out.fa", "--json"))["sp"] == 100
    succeed("align", "in.fa", "--method", "star", "--gap-open", 2, "--save", "other.galign")
    difference = json.loads(succeed("diff", "run.galign", "other.galign", "--json"))
    assert difference["lost"] > 0
    assert "new: gap-open 2.0" in difference["causes"]
    assert any(c.startswith("old: tree ((a,b)") for c in difference["causes"]) == (method == "tree")


@each_method
def test_the_audit_speaks_of_the_optimum_alone(method):
    runfile.save(classic_run(method), "run.galign")
    for sites in (["a:1"], ["a:1", "b:1"], ["c:2", "d:9"], ["twin:3", "d:3"]):
        told = " ".join(succeed("explain", "run.galign", *sites).split())
        assert f"the optimum of the method {method}" in told
        assert not re.search(r"evidence|edge|cut|graph|propos", told)
    assert "takes no decisions" in graphalign("cuts", "run.galign").err
    assert "All checks hold" in succeed("verify", "run.galign")
    succeed("export", "run.galign", "-o", "tables/")
    assert Path("tables/edges.tsv").read_text().count("\n") == 1
    assert "<edge " not in succeed("export", "run.galign", "--format", "graphml")
    for name in ("jalview-annotations", "jalview-features", "fragments", "svg"):
        assert succeed("export", "run.galign", "--format", name)


def test_explain_follows_the_star():
    run = api.align(
        {"mid": "ACGTACGT", "p": "ACGTCCACGT", "q": "ACGTGGACGT", "r": "ACGTACGT"}, "star"
    )
    assert "kept whole" in run.explain("mid:1", "p:1").details[0]
    assert run.explain("p:1", "q:2").verdict == "not chosen"
    assert "by way of mid" in run.explain("p:1", "q:1").details[0]
    assert "mid has a gap in this column" in run.explain("p:5", "q:5").details[1]


def test_the_lifted_tree_is_reported_and_exported():
    told = graphalign(*aligning("tree"), "--save", "run.galign").err
    chosen = api.load("run.galign").optimum.ancestors
    assert all(f"{node} = {sequence}" in told for node, sequence in chosen.items())
    newick = "((a,b){left},((c,d){c+d},twin){c+twin}){a+c};\n".format_map(chosen)
    assert succeed("export", "run.galign", "--format", "newick") == newick
    runfile.save(classic_run("star"), "run.galign")
    assert "has no tree" in fail("export", "run.galign", "--format", "newick")


@pytest.mark.parametrize(
    ("method", "change", "fault"),
    [
        ("exact", {"cost": 1.0}, "the run says 1"),
        ("star", {"lower_bound": 1e6}, "below the lower bound"),
        ("star", {"links": ((0, 1), (1, 0), (2, 3))}, "do not form a tree"),
        ("star", {"links": ((0, 9),)}, "corrupt"),
        ("tree", {"chosen": (0,) * 9}, "neither its own sequence nor a child's"),
        ("tree", {"chosen": ()}, "corrupt"),
    ],
)
def test_verify_finds_a_false_claim(method, change, fault):
    run = classic_run(method)
    runfile.save(replace(run, optimum=replace(run.optimum, **change)), "run.galign")
    outcome = graphalign("verify", "run.galign")
    assert outcome.status == 1
    assert fault in outcome.out + outcome.err


@each_method
def test_neo4j_holds_the_same_run(database, run_name, method):
    assert succeed(*aligning(method), "--neo4j", "--name", run_name) == succeed(*aligning(method))
    succeed("db", "pull", run_name, "-o", "run.galign")
    succeed("db", "push", "run.galign", "--name", f"{run_name}-pushed")
    assert api.load(f"{run_name}-pushed")._run == runfile.load("run.galign") == classic_run(method)
    for site, other in (("a:1", "b:1"), ("c:2", "d:9")):
        answer = succeed("explain", run_name, site, other, "--json")
        assert answer == succeed("explain", "run.galign", site, other, "--json")
        (row,) = database.read(cypher("why"), run=run_name, site=site, other=other)
        assert row["verdict"] == json.loads(answer)["verdict"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--method exact --anchors in.fa", "cannot heed --anchors"),
        ("--method star --stop-after cuts --save run.galign", "cannot heed --stop-after"),
        ("--method star --add-to in.fa", "--add-to works only with the method posterior"),
        ("--method star --cycles hybrid", "--cycles has no effect on the method star"),
        ("--method exact --translate", "--translate has no effect"),
        ("--method exact --centres 2", "give --method star"),
        ("--method star --tree in.nwk", "give --method tree"),
        ("--method posterior --gap-open 3", "--gap-open has no effect"),
        ("--method tree", "add --tree FILE"),
        ("--method star --seed 1", "only --centres draws"),
        ("--method star --centres 0", "from 1 up"),
        ("--method star --gap-extend -1", "give --gap-extend 1"),
        ("--gap-open 3", "give --method star or exact or tree"),
        ("--method star --match -1 --mismatch 0", "above the mismatch"),
    ],
)
def test_options_that_a_method_cannot_heed(options, message):
    assert message in fail("align", "in.fa", *options.split(), status=2)


@pytest.mark.parametrize("kind", ["pin", "ban"])
def test_pins_and_bans_are_refused(kind):
    runfile.save(classic_run("star"), "run.galign")
    assert "cannot heed a pin or a ban" in fail(kind, "run.galign", "a:1", "b:2", status=2)
    assert runfile.load("run.galign") == classic_run("star")


def test_score_agrees_with_the_methods():
    succeed(*aligning("star"), *UNIT, "-o", "out.aln", "--save", "run.galign")
    star = api.load("run.galign").optimum
    scores = json.loads(succeed("score", "out.aln", *UNIT, "--tree", "in.nwk", "--json"))
    assert scores["sum_of_pairs"] == {"distance": star.cost, "similarity": -star.cost}
    assert (scores["lower_bound"], scores["fixed_tree"]) == (star.lower_bound, None)
    assert re.search(
        rf"sum of pairs +{star.cost:g} +-{star.cost:g}\n", succeed("score", "out.aln", *UNIT)
    )
    found = json.loads(succeed("consensus", "out.aln", *UNIT, "--json"))
    assert (found["centre"], found["consensus_error"]) == (star.centre, scores["star"]["distance"])
    assert found["alignment_error"] == scores["consensus"]["distance"]
    assert f"  {found['consensus']}\n" in succeed("consensus", "out.aln", *UNIT)


def test_unaligned_sequences_have_a_centre_but_no_score():
    assert "give an aligned file" in fail("score", "in.fa")
    found = json.loads(succeed("consensus", "in.fa", "--json"))
    assert (found["consensus"], found["centre_string"]) == (None, CLASSIC_FAMILY[found["centre"]])
    with pytest.raises(api.UsageError, match="there is no option 'cycles'"):
        api.score("in.fa", cycles="hybrid")
