"""One family of a batch, as a worker sees it."""

import logging
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from graphalign.errors import GraphalignError, InputError, ServerLostError, ServiceError
from graphalign.formats.choices import ENDINGS
from graphalign.formats.output import real_path
from graphalign.formats.text import Snapshot
from graphalign.model.run import Run
from graphalign.pipeline.batch.folder import JOURNAL, Receipt
from graphalign.pipeline.delivery import Delivery, stem_of
from graphalign.pipeline.execution import in_memory
from graphalign.pipeline.notes import Outline
from graphalign.pipeline.request import Request
from graphalign.runtime.fingerprints import code_fingerprint, file_fingerprint, fingerprint
from graphalign.runtime.workers import Workers
from graphalign.store import locate, runfile

Note = tuple[int, str]  # the level and the text of what was logged


class Report(NamedTuple):
    """A family has a receipt or a fault."""

    receipt: Receipt | None = None
    fault: str = ""
    notes: Sequence[Note] = ()


@dataclass(frozen=True)
class Job:
    """What is to be done with every family."""

    request: Request
    folders: Delivery  # its paths name folders
    stop_after: str | None = None
    neo4j: bool = False
    threads: int = 1  # for each family
    base: str = ""  # what paths are relative to, for a worker that was started elsewhere

    def __call__(self, sources: Sequence[str]) -> list[Report]:
        if self.base and not (self.folder / JOURNAL).exists():
            raise ServiceError(
                f"a worker cannot see {self.folder}; "
                "keep the inputs and outputs of a batch on a file system that all workers share"
            )
        return list(map(self._report, sources))

    @property
    def folder(self) -> Path:
        return Path(self.base, str(self.folders.output))

    def delivery_for(self, source: str) -> Delivery:
        return self.folders.for_family(stem_of(source), self.base)

    def has_done(self, source: str, receipt: Receipt) -> bool:
        """Are the files there that aligning this source would now write?

        Pins and bans that were put in a saved run since do not make it out of date.
        """
        try:
            if receipt.inputs != self._fingerprint_of(Snapshot.of(source)):
                return False
        except InputError:
            return False
        delivery = self.delivery_for(source)
        written = self._written(delivery, receipt.is_complete)
        if delivery.save and written != receipt.written:
            written[-1] = runfile.uncurated_fingerprint(delivery.save)  # the run comes last
        return written == receipt.written

    def mark_of(self, stem: str, inputs: str) -> str:
        """Tell the run of this family in this folder from all others in Neo4j."""
        return fingerprint(stem, inputs, str(real_path(self.folder)))

    def _report(self, source: str) -> Report:
        with _collected_notes() as notes:
            try:
                return Report(self._align(source, notes), notes=notes)
            except (ServerLostError, locate.NoServerError):
                raise  # no other family would fare better
            except GraphalignError as error:
                fault = str(error)
            except OSError as error:
                fault = f"{error.strerror}; check the path and the disk"
            except MemoryError:
                fault = "out of memory; lower --threads, or use a larger machine"
            except Exception as error:
                fault = f"a fault in graphalign ({error!r}); align this input alone to see where"
        return Report(fault=fault, notes=notes)

    def _align(self, source: str, notes: Sequence[Note]) -> Receipt:
        delivery = self.delivery_for(source)
        delivery.check()
        # It is read once, so the receipt is for what was aligned even if the file changes.
        content = Snapshot.of(source, self.base)
        inputs = self._fingerprint_of(content)
        run = self.request.new_run(content, Workers(self.threads))
        delivery.check_against(run)
        run, name = self._advanced(run, stem_of(source), inputs)
        suspects = delivery.deliver(run, None, Workers(self.threads))
        return Receipt(
            output=self.folders.name_for(stem_of(source)),
            inputs=inputs,
            written=self._written(delivery, run.is_complete),
            is_complete=run.is_complete,
            sequences=len(run.family),
            run=name,
            warnings=". ".join(text for level, text in notes if level >= logging.WARNING),
            outline=Outline.of(run, suspects) if run.is_complete else (),
        )

    def _advanced(self, run: Run, stem: str, inputs: str) -> tuple[Run, str]:
        workers = Workers(self.threads)
        if not self.neo4j:
            return in_memory(run, workers, self.stop_after), ""
        from graphalign.pipeline.batch.database import once_in_neo4j

        return once_in_neo4j(run, stem, self.mark_of(stem, inputs), workers, self.stop_after)

    def _fingerprint_of(self, content: Snapshot) -> str:
        structures = self.request.structures_fingerprint(content)
        return fingerprint(self._options, content.digest, structures)

    @cached_property
    def _options(self) -> str:
        """A request holds its side files whole. Where the results go does not change them."""
        nowhere: dict[str, Any] = dict.fromkeys(ENDINGS)
        choices = replace(self.folders.choices, **nowhere)
        return fingerprint(code_fingerprint(), self.request, choices, self.stop_after, self.neo4j)

    def _written(self, delivery: Delivery, is_complete: bool) -> list[str | None]:
        files = delivery.files if is_complete else filter(None, [delivery.save])
        return list(map(file_fingerprint, files))


class _Collector(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.INFO)
        self.notes: list[Note] = []
        self._thread = threading.get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self._thread and not record.name.startswith("graphalign.runtime.jit"):
            self.notes.append((record.levelno, record.getMessage()))


@contextmanager
def _collected_notes() -> Iterator[list[Note]]:
    """Collect what is logged about one family, in a process that may be aligning others."""
    logger, collector = logging.getLogger("graphalign"), _Collector()
    if not logger.isEnabledFor(logging.INFO):
        logger.setLevel(logging.INFO)
    logger.addHandler(collector)
    try:
        yield collector.notes
    finally:
        logger.removeHandler(collector)
