"""Carries a run through one store or the other."""

import logging
import os
import re
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import NamedTuple

from graphalign.columns.suspects.finding import suspects_in
from graphalign.errors import ServerLostError, UsageError
from graphalign.formats.output import require_writable
from graphalign.formats.writers import write_chosen
from graphalign.methods import method_of, require_graph
from graphalign.model.curation import successor
from graphalign.model.run import COMPLETE, STAGES, Run
from graphalign.model.stage import Context, Store
from graphalign.pipeline.delivery import Delivery
from graphalign.pipeline.request import admitted
from graphalign.runtime.cluster import connected
from graphalign.runtime.workers import Progress, Workers, no_progress
from graphalign.store import locate, runfile
from graphalign.store.base import EmbeddedStore
from graphalign.store.replacing import save_over

log = logging.getLogger(__name__)


def advance(run: Run, context: Context, stop_after: str | None = None) -> Run:
    """Run the stages still to do, as far as `stop_after`, committing each to the store."""
    method, last = method_of(run), STAGES.index(stop_after or COMPLETE)
    started = time.perf_counter()
    stages = method.stages(run)
    due = [name for name in stages if not run.has_passed(name) and STAGES.index(name) <= last]
    context.store.commit(run, is_last=not due)
    for name in due:
        context.workers.progress(name, 0, 0)
        run = replace(stages[name](run, context), stage=name)
        context.store.commit(run, is_last=name == due[-1])
        # A stage's time includes its writes, so it is known only now.
        before, started = started, time.perf_counter()
        seconds = {**run.provenance.get("seconds", {}), name: started - before}
        run = replace(run, provenance={**run.provenance, "seconds": seconds})
        context.store.note_provenance(run)
        if outcome := method.outcome(run):
            for line in outcome.lines():
                log.info("%s", line)
    return run


def in_memory(run: Run, workers: Workers, stop_after: str | None = None) -> Run:
    return advance(run, Context(EmbeddedStore(), workers), stop_after)


def in_neo4j(
    run: Run, name: str | None, stem: str, workers: Workers, stop_after: str | None = None
) -> Run:
    return _named_in_neo4j(run, name, stem, workers, stop_after)[0]


def _named_in_neo4j(
    run: Run, name: str | None, stem: str, workers: Workers, stop_after: str | None = None
) -> tuple[Run, str]:
    """Start a run in the database. Without a name, it gets the first free one made from `stem`."""
    from graphalign.store.graph.store import Neo4jStore

    with locate.connect() as connection:
        create = Neo4jStore.create_numbered if name is None else Neo4jStore.create
        store = create(connection, stem if name is None else name, run, workers.progress)
        return _advance_named(run, store, store.name, workers, stop_after), store.name


@dataclass(frozen=True)
class Venue:
    """Where one family is computed and kept."""

    threads: int | None
    scheduler: str | None
    neo4j: bool
    name: str | None

    def __post_init__(self) -> None:
        if self.name is not None and not self.neo4j:
            raise UsageError("--name names a run in Neo4j; add --neo4j")

    def computed(
        self, run: Run, stem: str, stop_after: str | None = None, progress: Progress = no_progress
    ) -> tuple[Run, str | None]:
        """Also return the run's name in Neo4j, if it is there."""
        if self.scheduler is not None:
            require_graph(run.settings.method, "--scheduler")
        with connected(self.scheduler) as cluster:
            workers = Workers.of(self.threads, progress, cluster)
            if self.neo4j:
                return _named_in_neo4j(run, self.name, run_stem(stem), workers, stop_after)
            return in_memory(run, workers, stop_after), None


def run_stem(stem: str) -> str:
    """Return a name for a run that the command line does not take for an option."""
    return stem.strip("-").removesuffix(runfile.SUFFIX) or "run"


class Resumption(NamedTuple):
    """What `resume` was told. `save` and `name` say where a new run is to go."""

    workers: Workers
    stop_after: str | None = None
    save: str | None = None
    name: str | None = None


def resumed(run: str, how: Resumption) -> Run:
    return _resumed_file(Path(run), how) if runfile.is_file(run) else _resumed_in_neo4j(run, how)


def _resumed_file(path: Path, how: Resumption) -> Run:
    """Go on with a saved run, or realign it into a new file if pins or bans are waiting."""
    if how.name is not None:
        raise UsageError("--name names a run in Neo4j; for a file, use --save")
    run = runfile.load(path)
    if not run.curation.demands:
        if how.stop_after and not (how.save or run.is_complete):
            raise UsageError("a stopped run must be kept somewhere; add --save")
        return in_memory(run, how.workers, how.stop_after)
    if how.save and Path(how.save).exists() and path.samefile(how.save):
        raise UsageError(f"{path} stays as it is when it is realigned; --save under another name")
    if not how.save:
        require_writable(_free_path(path, run))
    child = in_memory(realigning(run, path.name), how.workers, how.stop_after)
    if not how.save:
        runfile.save(child, target := _free_path(path, run))
        log.info("the new run is in %s", target)
    return child


def _resumed_in_neo4j(name: str, how: Resumption) -> Run:
    """Go on from the database alone, or realign into a new run if pins or bans are waiting."""
    from graphalign.store.graph.catalogue import header_of
    from graphalign.store.graph.reader import read_outline, read_run
    from graphalign.store.graph.store import Neo4jStore

    with locate.connect_for(name) as connection:
        header = header_of(connection, name)
        name, outline = header["graphalign_run"], read_outline(connection, header)
        if not outline.curation.demands:
            if how.name is not None:
                raise UsageError(f"{name} has no pin or ban to make a new run of; leave out --name")
            store, state = Neo4jStore.take_over(connection, name, how.workers.progress)
            return _advance_named(state, store, store.name, how.workers, how.stop_after)
        child = realigning(read_run(connection, header) if outline.is_complete else outline, name)
    return in_neo4j(child, how.name, stem_after(name, outline), how.workers, how.stop_after)


def realigning(run: Run, parent: str) -> Run:
    method = method_of(run)
    return admitted(method.inheriting(successor(run, parent, method.arranged), run))


def write_replicates(run: Run, files: Sequence[str], delivery: Delivery, workers: Workers) -> None:
    choices, drawn = delivery.choices, method_of(run).replicates(run, workers)
    suspects = suspects_in(run, workers) if choices.clean else []
    if delivery.save:
        save_over(run, delivery.save)
    for file, replicate in zip(files, drawn, strict=False):
        write_chosen(replicate, file, choices, suspects)


def stem_after(name: str, run: Run) -> str:
    """The run after NAME-2 is NAME-3, if NAME-2 was itself realigned."""
    return re.sub(r"(?<=.)-\d{1,3}$", "", name) if run.parent else name


def _free_path(path: Path, run: Run) -> Path:
    stem = stem_after(path.name.removesuffix(runfile.SUFFIX), run)
    numbered = (path.with_name(f"{stem}-{number}{runfile.SUFFIX}") for number in count(2))
    return next(candidate for candidate in numbered if not os.path.lexists(candidate))


def _advance_named(
    run: Run, store: Store, name: str, workers: Workers, stop_after: str | None
) -> Run:
    try:
        run = advance(run, Context(store, workers), stop_after)
    except ServerLostError as error:
        raise ServerLostError(f"{error}, then go on with `graphalign resume {name}`") from None
    log.info("the run is in Neo4j as %s", name)
    return run
