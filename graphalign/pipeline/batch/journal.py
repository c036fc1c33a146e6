"""What an output folder remembers of the families that were finished in it.

The journal only grows, a whole line at a time, so batches may share it. Nothing is forced to disk:
a receipt counts only if the files are as it says, so a lost write just costs that family again.
"""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple

from graphalign.formats.output import write_failure

JOURNAL = ".graphalign-journal"


class Receipt(NamedTuple):
    output: str  # the name of the alignment's file
    inputs: str  # a fingerprint of all that decides the results
    written: list[str | None]  # a fingerprint of each file
    is_complete: bool
    sequences: int
    run: str  # its name in Neo4j, if it is there
    warnings: str


class Journal:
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

    def add(self, receipt: Receipt) -> None:
        with _explained(self._stream.name):
            self._stream.write(f"{json.dumps(receipt._asdict())}\n".encode())


@contextmanager
def opened_journal(folder: Path) -> Iterator[Journal]:
    with _explained(folder / JOURNAL):
        stream = (folder / JOURNAL).open("a+b", buffering=0)
    with stream:
        yield Journal(stream)


@contextmanager
def _explained(path: str | Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise write_failure(path, error) from error
