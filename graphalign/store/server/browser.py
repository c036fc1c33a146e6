"""The files that adapt Neo4j Browser to graphalign: a style sheet, a guide, and favourites."""

import io
import shutil
import zipfile
from importlib.resources import files
from pathlib import Path

import jinja2

from graphalign.store.queries import named_queries

_ASSETS = files("graphalign.store.server") / "assets"
_SERVED = "browser/graphalign"


def browser_files() -> dict[str, bytes]:
    guide = jinja2.Template((_ASSETS / "guide.html").read_text("utf-8"), autoescape=True)
    return {
        "style.grass": (_ASSETS / "style.grass").read_bytes(),
        "guide.html": guide.render(queries=named_queries()).encode(),
        "queries.zip": _favourites(),
    }


def extended_browser_jar(jars: Path, folder: Path) -> list[Path]:
    """Return a copy of the Browser's jar, if there is one, with our files added.

    The server hands out only the first `browser` folder on its class path. Files in there share the
    Browser's origin, so they need no second server.
    """
    jar = next(jars.glob("neo4j-browser-*.jar"), None)
    if jar is None or not zipfile.is_zipfile(jar):
        return []
    copy = shutil.copyfile(jar, folder / "browser.jar")
    with zipfile.ZipFile(copy, "a") as members:
        for name, content in browser_files().items():
            members.writestr(f"{_SERVED}/{name}", content)
    return [copy]


def login_commands(http_port: int) -> str:
    """Return the commands for the Browser to run after a login.

    Left to itself, it adds every edge among a result's nodes, which buries those asked for.
    """
    served = f"http://localhost:{http_port}/{_SERVED}"
    return f"config autoComplete: false; style {served}/style.grass; play {served}/guide.html"


def _favourites() -> bytes:
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as members:
        for name, text in named_queries().items():
            members.writestr(zipfile.ZipInfo(f"graphalign/{name}.cypher"), text)
    return archive.getvalue()
