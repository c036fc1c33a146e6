"""The one place where bytes become lines of text."""

import codecs
import hashlib
import re
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from graphalign.errors import InputError
from graphalign.formats.compression import unpacked
from graphalign.runtime.memory import available_memory

STANDARD_STREAM = "-"
MOST_BYTES = 256 * 2**20
MOST_LINES = 5_000_000
MOST_LISTED = 10

_MEMORY_PER_BYTE = 6  # the bytes, their text, its lines, and the records made from those
_ALWAYS_FITS = 2**24
_CONTROL_BYTES = re.compile("[\x01-\x08\x0e-\x19]")
_MARKS = {  # UTF-32 first: one of its marks starts like one of UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}

Check = Callable[[bytes], None]  # may refuse the unpacked bytes, before they are decoded


class Line(NamedTuple):
    number: int
    text: str


class LineError(InputError):
    """A fault in a file whose name the parser does not know. Its reader adds that."""

    def __init__(self, line: Line, fault: str, column: int | None = None) -> None:
        super().__init__(f"line {line.number}{f', column {column}' if column else ''}: {fault}")


class Snapshot(str):
    """The name of a file or pipe, with what it held. It can be read again, and on any machine."""

    data: bytes

    @classmethod
    def of(cls, source: str | Path, folder: str = "") -> "Snapshot":
        """Read the source, whose path may start from another folder than the current one."""
        snapshot = cls(source)
        snapshot.data = _read(source, folder)
        return snapshot

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.data).hexdigest()

    def __repr__(self) -> str:
        return f"Snapshot({self.digest})"


def label_of(source: str | Path) -> str:
    return "standard input" if str(source) == STANDARD_STREAM else str(source)


def read_lines(source: str | Path, check: Check | None = None) -> list[Line]:
    """Return the lines that are not blank, from a file, a pipe or `-`."""
    return lines_of(_read(source), label_of(source), check)


def read_text(source: str | Path) -> str:
    return _text_of(_read(source), label_of(source))


def _text_of(data: bytes, label: str, check: Check | None = None) -> str:
    plain = unpacked(data, label, MOST_BYTES)
    if check and len(plain) <= MOST_BYTES:  # or else it was cut short
        check(plain)
    _require_room(len(plain), f"{label} {'holds' if plain is data else 'unpacks to'}")
    # DOS ends a file with Ctrl-Z, and `cat` leaves byte-order marks at the start of inner lines.
    text = _decode(plain, label).rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\n\ufeff", "\n")


def lines_of(data: bytes, label: str, check: Check | None = None) -> list[Line]:
    """Return the lines that are not blank, whatever the compression, encoding and line ends."""
    text = _text_of(data, label, check)
    if (count := text.count("\n")) > MOST_LINES:
        raise InputError(
            f"{label} has {count:,} lines, and the limit is {MOST_LINES:,}; "
            "split it into families, or unwrap its sequences"
        )
    return [Line(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]


def brief(text: str, longest: int = 60) -> str:
    """Shorten a user's text for a message."""
    return text if len(text) <= longest else f"{text[: longest - 3]}..."


def listed(names: Sequence[str], most: int = MOST_LISTED) -> str:
    return _first_few(list(map(brief, names[:most])), len(names))


def listed_places(places: Sequence[tuple[str, int, int]]) -> str:
    """Take names, each with a first and a last position."""
    shown = [f"{brief(name)}:{first}-{last}" for name, first, last in places[:MOST_LISTED]]
    return _first_few(shown, len(places))


def _first_few(shown: list[str], count: int) -> str:
    return ", ".join(shown) + f" and {count - len(shown):,} more" * (count > len(shown))


def _read(source: str | Path, folder: str = "") -> bytes:
    if isinstance(source, Snapshot):
        return source.data
    try:
        if str(source) != STANDARD_STREAM:
            with Path(folder, source).open("rb") as stream:
                return stream.read(MOST_BYTES + 1)
        return sys.stdin.buffer.read(MOST_BYTES + 1)
    except IsADirectoryError:
        raise InputError(f"{source} is a folder; name the files in it") from None
    except OSError as error:
        raise InputError(f"cannot read {source}: {error.strerror}; check the path") from error


def _require_room(size: int, subject: str) -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"{subject} more than the limit of {MOST_BYTES >> 20} MiB; split it into families"
        )
    if size > _ALWAYS_FITS:
        needed, free = size * _MEMORY_PER_BYTE, available_memory()
        if needed > free:
            raise InputError(
                f"{subject} {size >> 20} MiB, which takes about {needed >> 20} MiB to read, and "
                f"{free >> 20} MiB are free; split it into families, or use a larger machine"
            )


def _decode(data: bytes, label: str) -> str:
    binary = InputError(f"{label} is a binary file; save it as plain text")
    if encoding := _wide_encoding(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            cut_off = InputError(f"{label} is cut-off or damaged UTF-16; save it again as UTF-8")
            raise cut_off if data.startswith(tuple(_MARKS)) else binary from None
    else:
        text = data.decode("utf-8-sig", "surrogateescape")
        text = text[:-1] if text.endswith("\n\0") else text  # as MMseqs2 ends an A3M file
    if "\0" in text or len(_CONTROL_BYTES.findall(text[:400])) > 16:
        raise binary
    return text


def _wide_encoding(data: bytes) -> str | None:
    """Without a mark, UTF-16 shows by the zero in every other byte."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    for zeros, encoding in ((data[1:64:2], "utf-16-le"), (data[:64:2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2:
            return encoding
    return None
