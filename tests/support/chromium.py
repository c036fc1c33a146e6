"""Headless Chromium, for the tests of pages."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from graphalign.store import runfile
from tests.support.commands import succeed
from tests.support.database import unavailable

_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    # Neo4j Browser would look for news and fonts. No test needs another machine.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1",
]
COLOURS = """(canvas) => {
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  const colours = new Set(new Uint32Array(data.buffer));
  return [...colours].map((colour) => [0, 8, 16].map((shift) => (colour >> shift) & 255));
}"""


def launched(playwright):
    names = os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"
    program = next(filter(None, map(shutil.which, names)), None)
    if not program:
        unavailable("no Chromium was found; install it, or set CHROMIUM to its path")
    return playwright.chromium.launch(executable_path=program, args=_QUIET)


@pytest.fixture(scope="module")
def chromium():
    with sync_playwright() as playwright, launched(playwright) as browser:
        yield browser


@pytest.fixture
def page(chromium):
    with chromium.new_context(viewport={"width": 1440, "height": 900}) as context:
        context.set_default_timeout(120_000)
        yield context.new_page()


@pytest.fixture
def show(page, tmp_path):
    """Open a run's report. It must raise no error, and ask for no other file."""
    troubles = []
    page.on("pageerror", lambda error: troubles.append(error.stack))
    page.on("console", lambda message: troubles.append(message.text))
    page.on("request", lambda r: r.is_navigation_request() or troubles.append(r.url))

    def show(run, *options):
        runfile.save(run, tmp_path / "run.galign")
        succeed("report", tmp_path / "run.galign", "-o", tmp_path / "run.html", *options)
        page.goto((tmp_path / "run.html").as_uri())
        page.evaluate("report.then(() => null)")

    yield show
    assert troubles == []


def click_residue(page, site):
    scroll = "async (site) => { const { view } = await report; view.reveal([site]); }"
    page.evaluate(scroll, int(site))
    x, y = page.evaluate("async (site) => (await report).view.centre(site)", int(site))
    canvas = page.locator("#alignment-canvas").bounding_box()
    page.mouse.click(canvas["x"] + x, canvas["y"] + y)


def colours_on(page, canvas):
    return {"#" + bytes(colour).hex() for colour in page.locator(canvas).evaluate(COLOURS)}
