"""What a stage may use besides the run."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from graphalign.algorithms.arrays import Ids
from graphalign.model.run import Run
from graphalign.runtime.workers import Workers


class Store(Protocol):
    """Keeps one run. Its questions are about the run as last committed."""

    def commit(self, run: Run, is_last: bool = True) -> None:
        """Keep the result of a stage. Unless it is the last for now, nobody will look at it."""

    def note_provenance(self, run: Run) -> None:
        """Keep the provenance of a run that is otherwise as it was committed."""

    def components(self) -> Ids:
        """Label each site with the lowest that kept edges with a level connect it to."""

    def tangles(self) -> Ids:
        """Label each candidate column with the lowest that shares a cycle with it."""


class Context(NamedTuple):
    store: Store
    workers: Workers


Stage = Callable[[Run, Context], Run]
