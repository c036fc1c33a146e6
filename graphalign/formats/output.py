"""Files that are written whole or not at all."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from graphalign.errors import InputError
from graphalign.formats.compression import CODECS
from graphalign.formats.text import STANDARD_STREAM
from graphalign.runtime.partial_files import replacing

Target = str | Path | None  # None and - are standard output

_CHUNK = 2**22  # bytes


def require_writable(target: Target) -> None:
    """Fail before the work rather than after it."""
    if target is None or str(target) == STANDARD_STREAM:
        return
    path = Path(target)
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder; name a file")
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {path.parent}; create it")
    # A file is replaced from beside it, so its folder must be writable too.
    places = [path] if is_stream(path) else [real_path(path).parent, *filter(Path.exists, [path])]
    if not all(os.access(place, os.W_OK) for place in places):
        raise InputError(f"cannot write {path}: permission denied; choose another place")


@contextmanager
def opened_for_writing(target: Target) -> Iterator[BinaryIO]:
    """Write to standard output, straight into a pipe or device, or else to a file in one step."""
    with explaining_write_failure(target or "the output"):
        if target is None or str(target) == STANDARD_STREAM:
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
        elif is_stream(target):
            with Path(target).open("ab") as stream:
                yield stream
        else:
            with replacing(real_path(target)) as stream:
                yield stream


@contextmanager
def explaining_write_failure(path: str | Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        remedy = "make room or choose another place"
        raise InputError(f"cannot write {path}: {error.strerror}; {remedy}") from error


def write_text(target: Target, text: str) -> None:
    write_parts(target, [text])


def write_parts(target: Target, parts: Iterable[str | bytes]) -> None:
    """Write text as UTF-8, and compress if the name ends in `.gz`, `.bz2` or `.xz`."""
    codec = CODECS.get(Path(target or "").suffix.lower())
    with opened_for_writing(target) as stream:
        for chunk in _chunks(parts):
            # All three formats allow one compressed stream to follow another.
            data = memoryview(codec.compress(chunk) if codec else chunk)
            while data:  # under PYTHONUNBUFFERED, a pipe may take only a part
                data = data[stream.write(data) or 0 :]


def is_stream(target: str | Path) -> bool:
    """Is this standard input or output, a pipe or a device, as opposed to a file?"""
    path = Path(target)
    names_descriptor = str(path).startswith(("/dev/fd/", "/dev/std", "/proc/self/fd/"))
    is_special = path.exists() and not path.is_file()
    return str(target) == STANDARD_STREAM or names_descriptor or is_special


def is_terminal(target: Target) -> bool:
    return str(target or STANDARD_STREAM) == STANDARD_STREAM and sys.stdout.isatty()


def real_path(target: str | Path) -> Path:
    """Follow links. `Path.resolve` would raise on a loop of them."""
    return Path(os.path.realpath(target))


def _chunks(parts: Iterable[str | bytes]) -> Iterator[bytes]:
    chunk, size = list[bytes](), 0
    for part in parts:
        if size >= _CHUNK:
            yield b"".join(chunk)
            chunk, size = [], 0
        chunk.append(part.encode("utf-8", "surrogateescape") if isinstance(part, str) else part)
        size += len(chunk[-1])
    yield b"".join(chunk)
