"""Saves a run under a name that the user chose, without losing what had that name."""

import logging
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path

from graphalign.errors import InputError
from graphalign.formats.output import real_path, require_writable
from graphalign.model.run import Run
from graphalign.store import runfile

log = logging.getLogger(__name__)


def save_over(run: Run, path: str | Path) -> None:
    if not runfile.waiting_in(path) <= run.curation.pins_and_bans:
        keep_curated(path)
    runfile.save(run, path)


def keep_curated(path: str | Path) -> None:
    """Move a run out of the way. Its pins and bans are a person's work, which no rerun restores."""
    require_writable(path)
    old = real_path(path)
    names = (f"{old.stem}.curated-{number}{runfile.SUFFIX}" for number in count(1))
    new = next(free for free in map(old.with_name, names) if not os.path.lexists(free))
    try:
        old.rename(new)
    except OSError as error:
        raise InputError(
            f"cannot move {path}, which has waiting pins or bans: {error.strerror}; save elsewhere"
        ) from error
    shown = new if Path(path).is_symlink() else Path(path).with_name(new.name)
    log.warning("%s had waiting pins or bans, so that run is kept as %s", path, shown)


@contextmanager
def exclusively(path: str | Path) -> Iterator[None]:
    """Lock a file that exists, even one that each holder replaces.

    Only Windows, which cannot replace an open file, needs another file for it. The lock ends with
    its process. Where it cannot be had, as on a file that is read-only or a file system without
    locks, the block runs all the same.
    """
    with ExitStack() as held:
        with suppress(ImportError, OSError):
            if os.name == "nt":
                from filelock import FileLock

                held.enter_context(FileLock(f"{path}.lock"))
            import fcntl

            while Path(path).is_file():
                held.close()
                stream = held.enter_context(Path(path).open("r+b"))  # NFS locks only for a writer
                fcntl.flock(stream, fcntl.LOCK_EX)
                if os.path.samestat(os.fstat(stream.fileno()), Path(path).stat()):
                    break
        yield
