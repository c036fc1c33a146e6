"""What the report shows and remembers, in a real browser."""

import pytest
from playwright.sync_api import expect

import graphalign
from tests.support.chromium import click_residue, colours_on
from tests.support.commands import EXAMPLES
from tests.support.exploring import eventful_run
from tests.support.spiking import spiked

SCROLL = "() => byId('alignment').scrollLeft"


@pytest.fixture(scope="module")
def kinases():
    return graphalign.align(EXAMPLES / "kinases.fa")._run


def test_the_answer_to_a_click_is_in_sight_in_a_small_window(page, show, kinases):
    page.set_viewport_size({"width": 1280, "height": 720})
    show(kinases)
    click_residue(page, 100)
    expect(page.locator("#gist")).to_have_text(page.locator("#reason").text_content())
    expect(page.locator("#gist")).to_be_in_viewport(ratio=1)


def test_the_view_is_in_the_address(page, show, kinases):
    show(kinases)
    first = page.locator("#search").input_value()
    page.locator("#order").select_option("similar")
    page.locator("#colouring").select_option("confidence")
    page.get_by_label("Accept rival 2", exact=True).check()
    page.locator("#doubt-list tr").nth(2).locator("button").click()
    summary = page.locator("#doubt-summary").text_content()
    page.reload()
    expect(page.locator("#doubt-summary")).to_have_text(summary)
    expect(page.locator("#order")).to_have_value("similar")
    expect(page.locator("#colouring")).to_have_value("confidence")
    expect(page.locator("#command")).to_contain_text("--doubt 2")

    page.go_back()
    expect(page.locator("#search")).to_have_value(first)
    page.evaluate("async () => (await report).view.centreOn(150)")
    scrolled = page.evaluate(SCROLL)
    page.set_viewport_size({"width": 1300, "height": 800})
    page.evaluate("new Promise(requestAnimationFrame)")
    assert page.evaluate(SCROLL) == scrolled


def test_a_bookmark_of_no_residue_gets_a_message(page, show, kinases):
    show(kinases)
    page.goto(f"{page.url}#site=nobody:5")
    expect(page.locator("#hover")).to_have_text("No sequence is named nobody.")
    assert page.evaluate("async () => (await report).sites") == []


def test_rows_are_found_by_part_of_a_name_and_told_apart(page, show):
    names = [f"hypothetical_protein_of_Escherichia_{n}_from_a_long_study" for n in ("coli", "x")]
    show(graphalign.align(dict(zip(names, ["MKVLAWGIHCDE", "MKVLAWGLHCDE"], strict=True)))._run)
    page.locator("#search").fill("COLI:3")
    page.locator("#search").press("Enter")
    expect(page.locator("#search")).to_have_value(f"{names[0]}:3")
    page.locator("#search").fill("a_X")
    page.locator("#search").press("Enter")
    expect(page.locator("#reason")).to_contain_text(names[1])
    assert len(set(page.evaluate("async () => (await report).view.names"))) == 2
    _, y = page.evaluate("async () => (await report).view.place(0.5, 0)")
    page.locator("#alignment-canvas").hover(position={"x": 20, "y": y})
    expect(page.locator("#hover")).to_have_text(names[0])


def test_keys_choose_a_second_residue(page, show):
    show(eventful_run("mincut"))
    for key in ("Escape", "Shift+ArrowDown", "ArrowRight"):
        page.locator("#alignment").press(key)
    assert len(page.locator("#search").input_value().split()) == 2


def test_a_base_names_its_partner(page, show):
    run = graphalign.align(EXAMPLES / "trna.fa", fold=True)._run
    show(run)
    click_residue(page, 1)
    partner = f"pairs with {run.family.names[0]}:"
    expect(page.locator("#answer")).to_contain_text(partner)
    page.mouse.move(0, 0)
    x, y = page.evaluate("async () => (await report).view.centre(1)")
    page.locator("#alignment-canvas").hover(position={"x": x, "y": y})
    expect(page.locator("#hover")).to_contain_text(partner)


def test_suspects_are_listed_and_marked(page, show):
    show(graphalign.align(spiked("protein"))._run)
    page.locator("#suspects button", has_text="wrong_exon").click()
    expect(page.locator("#answer")).to_contain_text("lies in a suspect foreign stretch")
    assert "#e8590c" in colours_on(page, "#alignment-canvas")
