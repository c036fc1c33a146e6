"""Short texts that change whenever their subject does."""

import hashlib
from functools import cache
from pathlib import Path

_DIGITS = 32


def fingerprint(*values: object) -> str:
    """Take values whose `repr` shows all that they hold."""
    return hashlib.sha256(ascii(values).encode()).hexdigest()[:_DIGITS]


def file_fingerprint(path: str | Path) -> str | None:
    """Go by the content: a copy or a checkout changes a file's date, and an edit need not."""
    try:
        with open(path, "rb") as stream:  # noqa: PTH123, as `Path` would take longer than the rest
            return hashlib.file_digest(stream, "sha256").hexdigest()[:_DIGITS]
    except OSError:
        return None


def data_fingerprint(data: bytes) -> str:
    """That of a file which holds this data."""
    return hashlib.sha256(data).hexdigest()[:_DIGITS]


@cache
def code_fingerprint() -> str:
    """The version would miss a change between two releases."""
    package = Path(__file__).parents[1]
    kinds = (".py", ".json", ".npz", ".npy", ".txt")  # code, and what was fitted
    files = sorted(path for path in package.rglob("*") if path.suffix in kinds)
    return fingerprint(*map(file_fingerprint, files))
