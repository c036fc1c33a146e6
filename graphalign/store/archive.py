"""The zip that holds a saved run. It never unpacks to much more than it seems to be."""

import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from graphalign.errors import InputError
from graphalign.runtime.memory import available_memory

MEGABYTE = 2**20
# A file may unpack to this many times its size, plus the allowance.
MOST_EXPANSION, ALLOWANCE = 100, 16 * MEGABYTE
# Reading and checking a run takes up to this many times its unpacked size.
WORKING_ROOM = 2

DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError)


def read_member(archive: zipfile.ZipFile, name: str) -> bytes:
    """Unpack no more than the member's stated size, which may be a lie."""
    if name not in archive.namelist():
        raise KeyError(name)
    member = archive.getinfo(name)
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError(f"{name} is packed in an unknown way")
    with archive.open(member) as stream:
        # Asking for one byte more reaches the end, where the checksum is tested.
        return stream.read(member.file_size + 1)


def pack(stream: BinaryIO, members: Iterable[tuple[str, bytes]]) -> None:
    with zipfile.ZipFile(stream, "w") as archive:
        for name, data in members:
            # A bare ZipInfo has a fixed date, so equal runs give equal members.
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED, compresslevel=1)
        # Many copies of one sequence pack so well that the file would be refused.
        packed = sum(member.compress_size for member in archive.infolist())
        shortfall = _unpacked_size(archive) // (MOST_EXPANSION - 1) - packed
        if _unpacked_size(archive) > ALLOWANCE and shortfall > 0:
            archive.writestr(zipfile.ZipInfo("padding"), bytes(shortfall))


@contextmanager
def opened_archive(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with path.open("rb") as stream:
            begins_as_zip = b"PK".startswith(stream.read(2))
            if not stream.seekable():
                raise InputError(f"{path} is a pipe; give a saved run as a file")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; check the path") from error
    if not begins_as_zip:
        raise not_a_run(path)
    if not zipfile.is_zipfile(path):
        raise InputError(f"{path} is cut off; copy it again, or align again")
    with zipfile.ZipFile(path) as archive:
        _require_room(path, _unpacked_size(archive))
        yield archive


def not_a_run(path: str | Path) -> InputError:
    return InputError(f"{path} is not a saved run; make one with `graphalign align --save`")


def _unpacked_size(archive: zipfile.ZipFile) -> int:
    return sum(member.file_size for member in archive.infolist())


def _require_room(path: Path, unpacked: int) -> None:
    if unpacked <= ALLOWANCE:
        return
    size = f"{path} would unpack to {unpacked // MEGABYTE:,} MB"
    if unpacked > ALLOWANCE + MOST_EXPANSION * path.stat().st_size:
        raise InputError(f"{size}, far more than a saved run of its size; ask for a fresh copy")
    if WORKING_ROOM * unpacked > available_memory():
        raise InputError(f"{size}, too much for the memory that is free; use a larger machine")
