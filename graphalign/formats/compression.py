"""Compressed data, known by its first bytes on the way in and by its name on the way out."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from graphalign.errors import InputError


class Codec(NamedTuple):
    name: str
    signature: bytes  # a regular expression
    open: Callable[[Any], Any]
    compress: Callable[[bytes], bytes]


CODECS = {
    # Without a date in it, equal text gives equal bytes.
    ".gz": Codec("gzip", b"\x1f\x8b", gzip.open, partial(gzip.compress, compresslevel=6, mtime=0)),
    ".bz2": Codec("bzip2", b"BZh[1-9][1\x17]", bz2.open, bz2.compress),
    ".xz": Codec("xz", b"\xfd7zXZ", lzma.open, lzma.compress),
}
RUN_SIGNATURE = rb"(?s:PK\x03\x04.{26}manifest\.json)"  # a zip, and its first member's name
_OTHER_PACKINGS = {
    b"PK\x03\x04": "a zip archive or an office document",
    b"\x28\xb5\x2f\xfd": "packed with zstd",
}
PIECE = 2**22  # bytes
_MOST_LAYERS = 3  # a download is sometimes compressed again on its way


class _Rewound:
    """A stream with its first bytes put back, as a pipe cannot seek."""

    def __init__(self, head: bytes, rest: BinaryIO) -> None:
        self._head, self._rest = io.BytesIO(head), rest

    def read(self, size: int) -> bytes:
        data = self._head.read(size)
        return data + self._rest.read(size - len(data))


def unpacked(stream: Any, label: str) -> Iterator[bytes]:
    """Yield what a stream holds in pieces, with any compression undone."""
    codec = None
    try:
        piece = stream.read(PIECE)
        for _ in range(_MOST_LAYERS):
            if inner := _codec_of(piece):
                codec, stream = inner, inner.open(_Rewound(piece, stream))
                piece = stream.read(PIECE)
        yield _unless_packed(piece, label)
        yield from iter(partial(stream.read, PIECE), b"")
    except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
        if not codec:
            raise
        fault = "cut-off" if isinstance(error, EOFError) else "damaged"
        raise InputError(f"{label} is a {fault} {codec.name} file; copy it again") from None


def _unless_packed(data: bytes, label: str) -> bytes:
    if re.match(RUN_SIGNATURE, data):
        raise InputError(
            f"{label} is a saved run; get its alignment with `graphalign resume RUN -o FILE`, "
            "and give that file"
        )
    for signature, kind in _OTHER_PACKINGS.items():
        if data.startswith(signature):
            raise InputError(f"{label} is {kind}; unpack it, or save it as plain text")
    return data


def first_bytes(path: str | Path, count: int = 4096) -> bytes:
    """Return the start of a file once unpacked, or nothing if it cannot be read."""
    try:
        with Path(path).open("rb") as stream:
            codec = _codec_of(stream.peek())
            return bytes((codec.open(stream) if codec else stream).read(count))
    except (EOFError, OSError, zlib.error, lzma.LZMAError):
        return b""


def unpacked_name(path: str | Path) -> Path:
    """Return a file's name without `.gz` or the like."""
    path = Path(path)
    return Path(path.stem if path.suffix.lower() in CODECS else path.name)


def _codec_of(data: bytes) -> Codec | None:
    return next((codec for codec in CODECS.values() if re.match(codec.signature, data)), None)
