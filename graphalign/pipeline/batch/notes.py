"""Collects what is logged about one family, in a process that may be aligning others."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple


class Note(NamedTuple):
    level: int
    text: str


class _Collector(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.INFO)
        self.notes: list[Note] = []
        self._thread = threading.get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self._thread and record.name != "graphalign.runtime.jit":
            self.notes.append(Note(record.levelno, record.getMessage()))


@contextmanager
def collected_notes() -> Iterator[list[Note]]:
    logger, collector = logging.getLogger("graphalign"), _Collector()
    if not logger.isEnabledFor(logging.INFO):
        logger.setLevel(logging.INFO)
    logger.addHandler(collector)
    try:
        yield collector.notes
    finally:
        logger.removeHandler(collector)
