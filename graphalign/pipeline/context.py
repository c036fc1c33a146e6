"""What a stage may use besides the run."""

from collections.abc import Callable
from typing import NamedTuple

from graphalign.model.run import Run
from graphalign.store.base import Store
from graphalign.workers import Workers


class Context(NamedTuple):
    store: Store
    workers: Workers


Stage = Callable[[Run, Context], Run]
