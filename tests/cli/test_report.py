"""The report, in a real browser."""

import json
import shlex
from itertools import starmap

import numpy as np
import pytest
from playwright.sync_api import expect

import graphalign as library
from graphalign.algorithms.arrays import NONE
from graphalign.audit.appearance import FATE_COLOURS
from graphalign.audit.doubts import places_in
from graphalign.audit.explain import Explainer
from graphalign.audit.report import report_of, witnesses
from graphalign.methods import CLASSIC_METHODS
from graphalign.model.alignment import Alignment
from graphalign.model.decisions import Action
from graphalign.model.graph import Fate
from graphalign.model.history import banned_sites
from graphalign.model.records import printable
from graphalign.pipeline.request import Request
from graphalign.store import runfile
from tests.support.auditing import (
    KINDS_OF_RUN,
    METHODS,
    long_run,
    near_the_band,
    sparse_run,
    telling_pairs,
    usual_verdicts,
)
from tests.support.chromium import click_residue, colours_on
from tests.support.commands import EXAMPLES, fail, succeed
from tests.support.exploring import AWKWARD_NAMES, awkward_run, eventful_run, site_names
from tests.support.families import continued, related_sequences, run_method, tangled_sequences
from tests.support.files import named
from tests.support.following import followed_run
from tests.support.shapes import folder_of, letters_of, same_fold
from tests.support.textbook import classic_run

EXPLAIN = """async (questions) => {
  const { run } = await report;
  return JSON.stringify(questions.map((sites) => explain(run, ...sites)));
}"""
IN_VIEW = """async () => {
  const { firstColumn, columnsInView } = (await report).view;
  return [firstColumn, firstColumn + columnsInView];
}"""


def as_the_page_has_it(witness):
    steps = list(map(as_step, witness.steps))
    return {"kind": witness.kind, "caption": witness.caption, "steps": steps}


def as_step(step):
    ends = {"first": step.first.id - 1, "second": step.second.id - 1}
    return {name: getattr(step, name) for name in ("relation", "weight", "fate", "later")} | ends


def require_same_answers(page, run, questions):
    """The page lacks only what takes a search, and of that nothing about a cut or a drop."""
    explainer, answers = Explainer(run), json.loads(page.evaluate(EXPLAIN, questions))
    for question, answer in zip(questions, answers, strict=True):
        full = explainer.pair(*question)
        assert (answer["verdict"], answer["aligned"]) == (full.verdict, full.aligned)
        decisive = full.decisions[0] if full.decisions and len(full.sites) == 2 else None
        assert answer["decision"] == decisive
        if full.verdict in ("indirect", "refused") and answer["lacks"] != "the full account":
            assert full.reason.startswith(answer["reason"].removesuffix("."))
        else:
            assert answer["reason"] == full.reason
        assert set(answer["details"]) <= set(full.details)
        witnesses = list(map(as_the_page_has_it, full.witnesses))
        assert all(w in witnesses or w["caption"] == "Their edge" for w in answer["witnesses"])
        if full.verdict in ("cut", "dropped", "restored") or len(full.sites) == 1:
            assert answer["witnesses"] == [each for each in witnesses if each["kind"] != "chain"]
    return answers


def require_same_explanations(page, run, pairs, sites):
    questions = telling_pairs(run, 0, pairs) + banned_sites(run).tolist()
    alone = np.random.default_rng(0).choice(run.family.site_count, sites).tolist()
    alone += np.flatnonzero(run.sites.dropped_by != NONE).tolist()
    answers = require_same_answers(page, run, questions + [(site, site) for site in alone])
    return {answer["verdict"] for answer in answers}


@pytest.mark.parametrize("method", [*KINDS_OF_RUN, "merging"])
def test_the_page_gives_the_verdict_of_explain(page, show, method):
    show(eventful_run(method))
    verdicts = require_same_explanations(page, eventful_run(method), 1000, 200)
    assert verdicts >= usual_verdicts(eventful_run(method))
    assert method != "mincut" or verdicts >= {"cut", "dropped", "restored"}
    assert method != "refined" or verdicts >= {"joined", "parted", "doubtful"}
    assert method not in ("adding", "merging") or "given" in verdicts
    assert method != "doubting" or "doubtful" in verdicts


def test_it_does_so_for_followers(page, show):
    show(run := followed_run())
    sites = range(0, run.family.site_count, 7)
    questions = [
        *telling_pairs(run, 0, 500),
        *((s, int(run.family.original_site[s])) for s in sites),
    ]
    answers = json.loads(page.evaluate(EXPLAIN, questions))
    for answer, full in zip(answers, starmap(Explainer(run).pair, questions), strict=True):
        assert (answer["verdict"], answer["aligned"]) == (full.verdict, full.aligned)
        assert full.reason.startswith(answer["reason"].removesuffix("."))
        assert set(answer["details"]) <= set(full.details)
    assert {answer["verdict"] for answer in answers} >= {"followed", "led apart", "doubtful"}
    click_residue(page, run.family.distinct.site_count - 5)
    expect(page.get_by_text("is a follower").first).to_be_visible()


@pytest.mark.parametrize("method", CLASSIC_METHODS)
def test_it_does_so_for_the_classic_methods(page, show, method):
    run = classic_run(method)
    show(run)
    column = run.sites.column[run.family.original_site]
    questions = np.argwhere(column[:, None] == column).tolist() + [[0, site] for site in range(99)]
    require_same_answers(page, run, questions)
    expect(page.locator("#optimum")).to_contain_text(f"cost is {run.optimum.cost:g}")
    assert "evidence" not in page.locator("body").inner_text()


def test_it_does_so_where_the_evidence_never_looked(page, show):
    show(sparse_run())
    require_same_explanations(page, sparse_run(), 100, 10)
    run = long_run(anchored=True)
    show(run)
    answers = require_same_answers(page, run, near_the_band(run, 30))
    assert {"outside the band" in answer["reason"] for answer in answers} == {False, True}


@pytest.mark.parametrize("cycles", ["threshold", "hybrid"])
def test_it_does_so_under_the_other_rules_for_cycles(page, show, cycles):
    run = run_method(tangled_sequences(4, molecule="dna"), "mincut", molecule="dna", cycles=cycles)
    show(run)
    assert "dropped" in require_same_explanations(page, run, 150, 30)


def test_beyond_its_budget_the_page_has_the_costliest_cuts_and_points_to_explain(
    page, tmp_path, monkeypatch
):
    run, file = eventful_run("mincut"), tmp_path / "run.html"
    budgets = dict.fromkeys(witnesses.BUDGETS, 0) | {Action.CUT: 10 * witnesses.PER_SEARCH}
    monkeypatch.setattr(witnesses, "BUDGETS", budgets)
    file.write_text(report_of(run, "run"), encoding="utf-8")
    page.goto(file.as_uri())
    lost = run.edges.take(np.isin(run.edges.fate, (Fate.CUT, Fate.DROPPED)))
    questions = np.column_stack([lost.first, lost.second]).tolist()
    costs, explainer = {False: [], True: []}, Explainer(run)
    for pair, answer in zip(questions, json.loads(page.evaluate(EXPLAIN, questions)), strict=True):
        full = explainer.pair(*pair)
        assert answer["verdict"] == full.verdict
        assert full.reason.startswith(answer["reason"].removesuffix("."))
        if full.verdict == "cut":
            is_carried = answer["witnesses"][0] == as_the_page_has_it(full.witnesses[0])
            assert is_carried == (answer["lacks"] == "the full account")
            costs[is_carried].append(run.decisions.cost[answer["decision"] - 1])
    assert min(costs[True]) >= max(costs[False])


def test_the_command_that_the_page_offers_explains_the_same_residues(page, show, tmp_path):
    run = awkward_run()
    show(run)
    for sites in run.family.starts[:4].reshape(2, 2).tolist():
        page.evaluate("async (sites) => (await report).choose(sites)", sites)
        _, *words = shlex.split(page.locator("#more code").text_content())
        assert succeed(*words).strip() == str(Explainer(run).pair(*sites))


@pytest.mark.parametrize("method", METHODS)
def test_clicking_residues_explains_and_draws_them(page, show, method):
    run = eventful_run(method)
    show(run)
    grid = "async () => { const { run } = await report; return [...run.grid]; }"
    letters = "".join((run.family.letters + "-")[site] for site in page.evaluate(grid))
    assert letters == "".join(Alignment.of(run).values())

    fate = Fate.CUT if Fate.CUT in run.edges.fate else Fate.REFUSED
    assert FATE_COLOURS[fate] in colours_on(page, "#alignment-canvas")
    lost, explainer = run.edges.take(run.edges.fate == fate), Explainer(run)
    one, other = lost.first[lost.weight.argmax()], lost.second[lost.weight.argmax()]
    click_residue(page, one)
    expect(page.locator("#reason")).to_have_text(explainer.site(one).reason)
    click_residue(page, other)
    expect(page.locator("#reason")).to_have_text(explainer.pair(one, other).reason)
    expect(page.locator("#graph .chosen")).to_have_count(2)
    assert page.locator(f'#graph .proof[stroke="{FATE_COLOURS[fate]}"]').count()
    expect(page.locator("#down")).to_have_value(str(run.family.sequence_of[other]))
    page.locator("#close-up").check()
    assert FATE_COLOURS[fate] in colours_on(page, "#dotplot-canvas")

    page.reload()
    expect(page.locator("#reason")).to_have_text(explainer.pair(one, other).reason)


def test_the_search_the_keys_the_dot_plot_and_the_list_choose_residues(page, show):
    show(eventful_run("mincut"))
    search = page.locator("#search")
    for text, message in (
        ("a b c", "one residue or two"),
        ("sevn:1", "No sequence is named sevn"),
        ("seven:999", "has positions 1 to"),
        ("twin_2:5", "Click a second"),
    ):
        search.fill(text)
        search.press("Enter")
        expect(page.locator("#hover")).to_contain_text(message)
    page.locator("#alignment").press("ArrowRight")
    expect(search).to_have_value("twin_2:6")

    page.locator("#across").select_option(label="eight")
    page.locator("#down").select_option(label="one")
    spot = """async () => {
      const { dotPlot, run } = await report, [{ x, y }] = dotPlot.pairs();
      return [dotPlot.x.pixel(x + 0.5), dotPlot.y.pixel(y + 0.5)];
    }"""
    page.locator("#dotplot-canvas").click(
        position=dict(zip("xy", page.evaluate(spot), strict=True))
    )
    expect(page.locator("#answer")).to_contain_text("Proposed by")
    assert [site.partition(":")[0] for site in search.input_value().split()] == ["eight", "one"]

    listed = page.locator("#decisions button").last
    listed.click()
    assert search.input_value().split() == listed.text_content().split()[::2]


def test_the_summary_has_settings_versions_and_times(page, tmp_path):
    (tmp_path / "in.fa").write_text(">a\nATGAAAGTTCTGTGGCAT\n>b\nATGAAAGTTTGGCAT\n")
    succeed("align", tmp_path / "in.fa", "--codon", "--save", tmp_path / "run.galign")
    succeed("pin", tmp_path / "run.galign", "a:1", "b:2")
    succeed("report", tmp_path / "run.galign", "-o", tmp_path / "run.html")
    page.goto((tmp_path / "run.html").as_uri())
    run = runfile.load(tmp_path / "run.galign")
    expect(page.locator("#settings")).to_contain_text(f"method{run.settings.method}")
    for fact in (*run.provenance["seconds"], *run.provenance["versions"].values()):
        expect(page.locator("#provenance")).to_contain_text(fact)
    pair = [run.family.site_at(0, 0), run.family.site_at(1, 1)]
    (answer,) = require_same_answers(page, run, [pair])
    assert "is waiting" in str(answer["details"])


def test_names_stay_text(page, show):
    run = awkward_run()
    show(run, "--title", AWKWARD_NAMES[0])
    expect(page.locator("h1")).to_contain_text(AWKWARD_NAMES[0])
    assert page.locator("#across option").all_text_contents() == list(map(printable, AWKWARD_NAMES))
    for site in run.family.starts[:-1] + 20:
        label = printable(site_names(run)[site])
        page.locator("#search").fill(label)
        page.locator("#search").press("Enter")
        page.reload()
        expect(page.locator("#reason")).to_contain_text(label)
    assert page.evaluate("[window.obeyed, document.images.length]") == [None, 0]


@pytest.mark.parametrize("sequences", [["MKVLAW"], ["MKVLAW", "MKVLAW"], ["W", "P"], ["", "MKV"]])
def test_a_run_with_next_to_nothing_in_it(page, show, sequences):
    run = run_method(sequences, METHODS[0])
    show(run)
    assert page.evaluate("async () => (await report).sites") == []
    expect(page.locator("#doubts")).to_be_hidden()
    page.locator("#alignment").press("ArrowRight")
    (site,) = page.evaluate("async () => (await report).sites")
    expect(page.locator("#reason")).to_have_text(Explainer(run).site(site).reason)


def test_both_stores_give_the_same_page(tmp_path, run_name):
    file = tmp_path / f"{run_name}.galign"
    runfile.save(eventful_run(METHODS[0]), file)
    succeed("db", "push", file)
    from_file = succeed("report", file, "-o", "-")
    assert succeed("report", run_name, "-o", "-") == from_file.replace(str(file), run_name)


def test_bad_requests_get_a_remedy(tmp_path):
    file = tmp_path / "run.galign"
    runfile.save(run_method(related_sequences(1), "mincut", stop_after="cuts"), file)
    assert "graphalign resume" in fail("report", file, "-o", tmp_path / "run.html")
    assert "ends in .html" in fail("report", file, "-o", file, status=2)
    assert list(tmp_path.iterdir()) == [file]


def test_the_page_tells_of_an_earlier_moment_in_the_past_tense(page, show):
    run = eventful_run("mincut")
    show(run)
    answers = (Explainer(run).pair(*pair) for pair in telling_pairs(run, 0, 200))
    answer, step = next(
        (answer, step)
        for answer in answers
        for witness in answer.witnesses
        for step in witness.steps
        if step.later == "parted"
    )
    for site in answer.sites:
        click_residue(page, site.id - 1)
    told = f"{step.first} was aligned with {step.second} later parted"
    expect(page.locator("#answer")).to_contain_text(printable(told))


def test_the_page_opens_on_a_doubt_and_gathers_the_accepted_ones(page, show, tmp_path):
    show(run := eventful_run("posterior"))
    places = places_in(run)
    for place in (places[0], places[2]):
        expect(page.locator("#doubt-summary")).to_contain_text(place.summary)
        shown = page.locator("#doubt-rows td").all_text_contents()
        rows = [
            (r.name, getattr(r, side).upper())
            for side in ("present", "rival")
            for r in place.alignments
        ]
        assert shown == [text for row in rows for text in row]
        first, last = page.evaluate(IN_VIEW)
        assert max(first, place.columns[0]) < min(last, place.columns[1])
        page.get_by_label(f"Accept rival {place.rank}", exact=True).check()
        page.locator("#doubt-list tr").nth(2).locator("button").click()
    _, *words = shlex.split(page.locator("#command").text_content())
    assert words[2:] == ["--doubt", "1", "3"]
    pinned = succeed(*words)
    assert all(each.partition("-")[0] in pinned for each in (*places[0].rival, *places[2].rival))
    assert succeed(*shlex.split(page.locator("#then").text_content())[1:]).startswith(">")


def test_consensus_sorting_and_motifs(page, show):
    rows = [
        "MKNASWHCDEFGHIKL",
        "WWNPSYYCDEFAAAAA",
        "MKNGTWHCDEFGHIKL",
        "WWNPTYYCDEFAAAAC",
        "MKNASWHCDEFGHIKM",
    ]
    show(continued(Request.of().assessing().new_run(named(rows))))
    profile = page.evaluate("async () => (await report).view.profile")
    assert "".join(column["consensus"] for column in profile) == "MKNaSWHCDEFGHIKl"
    assert [column["conservation"] for column in profile[:4]] == [0.6, 0.6, 1, 0.4]

    page.locator("#order").select_option("similar")
    order = page.evaluate(
        "async () => { const { run } = await report; return run.order.map((s) => run.names[s]); }"
    )
    assert abs(order.index("s2") - order.index("s4")) == 1

    page.locator("#order").select_option(index=0)
    for motif, told in (
        ("N-{P}-[ST]", "1 of 3: s"),
        ("n x(1,2) w", "1 of 3: s"),
        ("QQ", "not found"),
        ("H-I-K-[LM].", "1 of 3: s1:13-16"),
        ("<W-x", "1 of 2: s2:1-2"),
        ("A-[AC]>.", "1 of 2: s2:15-16"),
        ("K-L-[G>]", "1 of 2: s1:15-16"),
        ("(a+)+$", "Write letters"),
    ):
        page.locator("#motif").fill(motif)
        expect(page.locator("#motif-count")).to_contain_text(told)
    page.locator("#motif").fill("CDEF")
    page.locator("#motif").press("Enter")
    expect(page.locator("#motif-count")).to_contain_text("2 of 5")
    expect(page.locator("#search")).to_have_value("s2:8")
    assert "#ffe14d" in colours_on(page, "#alignment-canvas")


@pytest.mark.parametrize("source", ["structures", "fold"])
def test_it_says_what_structures_and_base_pairs_contributed(page, show, tmp_path, source):
    if source == "fold":
        run = library.align(EXAMPLES / "trna.fa", fold=True)._run
    else:
        family = same_fold(1)
        run = library.align(letters_of(family), structures=folder_of(family, tmp_path / "pdb"))._run
    show(run)
    assert len(run.by_letters)
    assert "aligned" in require_same_explanations(page, run, 300, 30)
