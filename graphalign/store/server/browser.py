"""The files that adapt Neo4j Browser to graphalign: a style sheet, a guide, and favourites."""

import io
import secrets
import shutil
import zipfile
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path

import jinja2

from graphalign.formats.output import write_parts
from graphalign.store.queries import named_queries

_ASSETS = files("graphalign.store.server") / "assets"
_UNPACKED, _SERVED, _PRIVATE = "pages", "browser/graphalign", "browser/graphalign/guide"


def browser_files(values: Mapping[str, str] | None = None) -> dict[str, bytes]:
    """`values` are the guide's parameters for one run, as Cypher literals."""
    guide = jinja2.Template((_ASSETS / "guide.html").read_text("utf-8"), autoescape=True)
    return {
        "style.grass": (_ASSETS / "style.grass").read_bytes(),
        "guide.html": guide.render(queries=named_queries(), values=values).encode(),
        "queries.zip": _favourites(),
    }


def dressed_browser(jars: Path, folder: Path) -> list[Path]:
    """Return a folder with the Browser, if there is one, and with our files in it.

    The server hands out only the first `browser` folder on its class path. Files in there share the
    Browser's origin, so they need no second server.
    """
    jar = next(jars.glob("neo4j-browser-*.jar"), None)
    if jar is None or not zipfile.is_zipfile(jar):
        return []
    root = folder / _UNPACKED
    if not (root / jar.stem).exists():
        shutil.rmtree(root, ignore_errors=True)
        with zipfile.ZipFile(jar) as members:
            pages = [name for name in members.namelist() if name.startswith("browser/")]
            members.extractall(root, pages)
        (root / jar.stem).touch()
    (root / _SERVED).mkdir(exist_ok=True)
    for name, content in browser_files().items():
        (root / _SERVED / name).write_bytes(content)
    shutil.rmtree(root / _PRIVATE, ignore_errors=True)
    (root / _PRIVATE).mkdir()
    (root / _PRIVATE / "index.html").touch()  # so that the server lists nothing
    (root / _PRIVATE / f"{secrets.token_hex(16)}.html").write_bytes(browser_files()["guide.html"])
    return [root]


def show_in_guide(folder: Path, values: Mapping[str, str]) -> None:
    """Rewrite the guide that the private server plays after a login."""
    for guide in _private_guides(folder):
        write_parts(guide, [browser_files(values)["guide.html"]])


def login_commands(folder: Path, http_port: int) -> str:
    """Return the commands for the Browser to run after a login.

    Left to itself, it adds every edge among a result's nodes, which buries those asked for.
    """
    host = f"http://localhost:{http_port}"
    plays = (f"play {host}/{_PRIVATE}/{guide.name}" for guide in _private_guides(folder))
    return "; ".join(["config autoComplete: false", f"style {host}/{_SERVED}/style.grass", *plays])


def _private_guides(folder: Path) -> list[Path]:
    """Files are served with no login, so the one that names a run has a name nobody can guess."""
    return [path for path in (folder / _UNPACKED / _PRIVATE).glob("*.html") if path.stem != "index"]


def _favourites() -> bytes:
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as members:
        for name, text in named_queries().items():
            members.writestr(zipfile.ZipInfo(f"graphalign/{name}.cypher"), text)
    return archive.getvalue()
