"""The one place where bytes become lines of text."""

import codecs
import re
import sys
from pathlib import Path

from graphalign.errors import InputError

STANDARD_STREAM = "-"
_LINE_END = re.compile(r"\r\n|\r|\n")


def label_of(source: str | Path) -> str:
    return "standard input" if str(source) == STANDARD_STREAM else str(source)


def read_lines(source: str | Path) -> list[str]:
    """Read a file, a pipe or `-`, whatever its line ends and its byte-order mark."""
    try:
        is_stdin = str(source) == STANDARD_STREAM
        data = sys.stdin.buffer.read() if is_stdin else Path(source).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {source}: {error.strerror}; check the path") from error
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16", "replace")
    else:
        text = data.decode("utf-8-sig", "surrogateescape")
    if "\0" in text:
        raise InputError(f"{label_of(source)} is a binary file; save it as plain text")
    return _LINE_END.split(text)
