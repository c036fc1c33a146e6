"""The one place where bytes become lines of text."""

import codecs
import hashlib
import io
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from graphalign.errors import InputError
from graphalign.formats.compression import PIECE, unpacked
from graphalign.runtime.memory import available_memory

STANDARD_STREAM = "-"
# FASTA is read in blocks of whole records, and any other text as one block.
MOST_BYTES, MOST_IN_A_BLOCK = 4 * 2**30, 256 * 2**20
MOST_RECORDS = 5_000_000
MOST_LINES = 5_000_000  # in a block
MOST_LISTED = 10

_MEMORY_PER_BYTE = 6  # of a block: the bytes, their text, its lines, and the records from those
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
        with _opened(source, folder) as stream:
            snapshot.data = b"".join(_within_limit(iter(lambda: stream.read(PIECE), b""), source))
        return snapshot

    @classmethod
    def of_stream(cls, stream: Any, name: str) -> "Snapshot":
        snapshot, data = cls(name), stream.read()
        snapshot.data = data.encode("utf-8", "surrogateescape") if isinstance(data, str) else data
        return snapshot

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.data).hexdigest()

    def __repr__(self) -> str:
        return f"Snapshot({self.digest})"


def label_of(source: str | Path) -> str:
    return "standard input" if str(source) == STANDARD_STREAM else str(source)


def read_blocks(source: str | Path, check: Check | None = None) -> Iterator[list[Line]]:
    """Yield the lines that are not blank, from a file, a pipe or `-`, whatever their encoding."""
    label, blocks, first = label_of(source), _blocks_of(source, check)[::-1], 1
    while blocks:
        text = _text_of(blocks.pop(), label)
        if (count := text.count("\n")) > MOST_LINES:
            raise InputError(
                f"{label} has {count:,} lines, and the limit is {MOST_LINES:,}; "
                "split it into families, or unwrap its sequences"
            )
        yield [Line(n, line) for n, line in enumerate(text.split("\n"), first) if line.strip()]
        first += count


def read_lines(source: str | Path) -> list[Line]:
    return [line for block in read_blocks(source) for line in block]


def read_text(source: str | Path) -> str:
    return "".join(_text_of(block, label_of(source)) for block in _blocks_of(source))


def require_few(count: int, label: str) -> None:
    if count > MOST_RECORDS:
        raise InputError(
            f"{label} holds more than the limit of {MOST_RECORDS:,} records; "
            "split it into families, or take a sample"
        )


def _blocks_of(source: str | Path, check: Check | None = None) -> list[bytes]:
    """Counting takes no time beside parsing, so what is too large is refused before any of that."""
    label, blocks, records = label_of(source), list[bytes](), 0
    block = bytearray()
    with _opened(source) as stream:
        for piece in _within_limit(unpacked(stream, label), source):
            is_fasta = block.startswith(b">") and b"\0" not in block[:4]
            if is_fasta and (end := piece.find(b"\n>") + 1):
                blocks.append(_checked(bytes(block + piece[:end]), label, check))
                require_few(records := records + blocks[-1].count(b"\n>") + 1, label)
                block, piece = bytearray(), piece[end:]
            block += piece
            if len(block) > MOST_IN_A_BLOCK:
                raise InputError(
                    f"{label} has more than the limit of {MOST_IN_A_BLOCK >> 20} MiB in one "
                    "record, or in another format than FASTA; split it into families"
                )
    require_few(records + block.count(b"\n>") + block.startswith(b">"), label)
    return [*blocks, _checked(bytes(block), label, check)]


def _checked(block: bytes, label: str, check: Check | None) -> bytes:
    if check:
        check(block)
    _require_room(len(block), _MEMORY_PER_BYTE * len(block), label)
    return block


def _text_of(data: bytes, label: str) -> str:
    # DOS ends a file with Ctrl-Z, and `cat` leaves byte-order marks at the start of inner lines.
    text = _decode(data, label).rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\n\ufeff", "\n")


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


@contextmanager
def _opened(source: str | Path, folder: str = "") -> Iterator[BinaryIO]:
    try:
        if isinstance(source, Snapshot):
            yield io.BytesIO(source.data)
        elif str(source) == STANDARD_STREAM:
            yield sys.stdin.buffer
        else:
            with Path(folder, source).open("rb") as stream:
                _require_small(Path(folder, source).stat().st_size, source)
                yield stream
    except IsADirectoryError:
        raise InputError(f"{source} is a folder; name the files in it") from None
    except OSError as error:
        raise InputError(f"cannot read {source}: {error.strerror}; check the path") from error


def _within_limit(pieces: Iterable[bytes], source: str | Path) -> Iterator[bytes]:
    size = 0
    for piece in pieces:
        _require_small(size := size + len(piece), source)
        _require_room(size, size, label_of(source))  # its records will take as much again
        yield piece


def _require_small(size: int, source: str | Path) -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"{label_of(source)} holds more than the limit of {MOST_BYTES >> 30} GiB; "
            "split it into families"
        )


def _require_room(size: int, needed: int, label: str) -> None:
    if size > _ALWAYS_FITS and needed > (free := available_memory()):
        raise InputError(
            f"{label} holds {size >> 20} MiB or more, which takes about {needed >> 20} MiB to "
            f"read, and {free >> 20} MiB are free; split it into families, or use a larger machine"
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
