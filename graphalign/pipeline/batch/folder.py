"""A batch's output folder: its journal of finished families, and its stale or partial files."""

import json
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple

from graphalign.formats.output import explaining_write_failure
from graphalign.runtime.partial_files import PARTIAL

JOURNAL = ".graphalign-journal"

SUMMARY = "graphalign-summary.tsv"
STALE = ".stale"


class Receipt(NamedTuple):
    output: str  # the name of the alignment's file
    inputs: str  # a fingerprint of all that decides the results
    written: list[str | None]  # a fingerprint of each file
    is_complete: bool
    sequences: int
    run: str  # its name in Neo4j, if it is there
    warnings: str
    outline: Sequence[object]  # of the alignment, if there is one


class Journal:
    """It only grows, a whole line at a time, so batches may share it.

    Nothing is forced to disk: a receipt counts only if the files are as it says, so a lost write
    just costs that family again.
    """

    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        self.receipts: dict[str, Receipt] = {}
        stream.seek(0)
        lines = stream.read().split(b"\n")
        for line in lines:
            with suppress(ValueError, TypeError):  # it was cut off, or is from another release
                receipt = Receipt(**json.loads(line))
                self.receipts[receipt.output] = receipt
        if lines[-1]:
            stream.write(b"\n")

    @classmethod
    @contextmanager
    def opened(cls, folder: Path) -> Iterator["Journal"]:
        with explaining_write_failure(folder / JOURNAL):
            stream = (folder / JOURNAL).open("a+b", buffering=0)
        with stream:
            yield cls(stream)

    def add(self, receipt: Receipt) -> None:
        with explaining_write_failure(self._stream.name):
            self._stream.write(f"{json.dumps(receipt._asdict())}\n".encode())


def set_aside(files: Iterable[str | Path]) -> None:
    """Rename results that are out of date. Deleting them would make a typing error costly."""
    for path in map(Path, files):
        with suppress(OSError):  # then the family has failed for the same reason
            if path.is_file() and os.access(path, os.W_OK):
                path.replace(f"{path}{STALE}")


@contextmanager
def sweeping(folders: Iterable[str | Path]) -> Iterator[None]:
    """Remove half-written files that outlast the block unchanged, whichever machine left them."""
    found = [(path, _changed(path)) for each in folders for path in Path(each).glob(PARTIAL)]
    yield
    for path, changed in found:
        if _changed(path) == changed:
            with suppress(OSError):
                path.unlink()


def _changed(path: Path) -> int | None:
    with suppress(OSError):
        return path.stat().st_mtime_ns
    return None
