"""Files that are written whole or not at all."""

import os
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from graphalign.cleanup import on_failure
from graphalign.errors import InputError
from graphalign.formats.text import STANDARD_STREAM


def require_writable(target: str | Path | None) -> None:
    """Fail before the work rather than after it."""
    if target is None or str(target) == STANDARD_STREAM:
        return
    path = Path(target)
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder; name a file")
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {path.parent}; create it")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"cannot write {path}: permission denied; choose another place")


@contextmanager
def opened_for_writing(target: str | Path | None) -> Iterator[BinaryIO]:
    """Write to standard output, straight into a pipe or device, or else to a file in one step."""
    try:
        if target is None or str(target) == STANDARD_STREAM:
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
        elif _is_stream(Path(target)):
            with Path(target).open("ab") as stream:
                yield stream
        else:
            with _replacing(Path(target).resolve()) as stream:
                yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(
            f"cannot write {target or 'the output'}: {error.strerror}; "
            "make room or choose another place"
        ) from error


def write_text(target: str | Path | None, text: str) -> None:
    with opened_for_writing(target) as stream:
        stream.write(text.encode("utf-8", "surrogateescape"))


def _is_stream(path: Path) -> bool:
    names_descriptor = str(path).startswith(("/dev/fd/", "/dev/std", "/proc/self/fd/"))
    return names_descriptor or (path.exists() and not path.is_file())


@contextmanager
def _replacing(path: Path) -> Iterator[BinaryIO]:
    partial = path.with_name(f".graphalign-{secrets.token_hex(6)}.part")
    with on_failure(lambda: partial.unlink(missing_ok=True)):
        with partial.open("xb") as stream:
            yield stream
        if path.exists():
            shutil.copymode(path, partial)
        partial.replace(path)
