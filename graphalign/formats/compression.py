"""Compressed data, known by its first bytes on the way in and by its name on the way out."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from graphalign.errors import InputError


class Codec(NamedTuple):
    name: str
    signature: bytes  # a regular expression
    open: Callable[[BinaryIO], Any]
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
_MOST_LAYERS = 3  # a download is sometimes compressed again on its way


def unpacked(data: bytes, label: str, limit: int) -> bytes:
    """Undo any compression. Give up, and return what there is, on passing `limit` bytes."""
    for _ in range(_MOST_LAYERS):
        codec = _codec_of(data)
        if codec is None or len(data) > limit:
            break
        data = _decompress(data, codec, label, limit)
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


def _decompress(data: bytes, codec: Codec, label: str, limit: int) -> bytes:
    try:
        with codec.open(io.BytesIO(data)) as stream:
            return bytes(stream.read(limit + 1))
    except EOFError:
        raise InputError(f"{label} is a cut-off {codec.name} file; copy it again") from None
    except (OSError, zlib.error, lzma.LZMAError):
        raise InputError(f"{label} is a damaged {codec.name} file; copy it again") from None
