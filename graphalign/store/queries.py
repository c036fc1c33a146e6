"""The Cypher files that ship with the package."""

from functools import cache
from pathlib import Path


def cypher_folder() -> Path:
    """A wheel has the folder inside the package; a checkout has it beside the package."""
    package = Path(__file__).parents[1]
    return package / "cypher" if (package / "cypher").is_dir() else package.parent / "cypher"


@cache
def cypher(name: str) -> str:
    return (cypher_folder() / f"{name}.cypher").read_text(encoding="utf-8")


def named_queries() -> dict[str, str]:
    """Return the queries meant for people, by name. Those in subfolders are the store's own."""
    return {path.stem: cypher(path.stem) for path in sorted(cypher_folder().glob("*.cypher"))}
