"""A multiple sequence aligner that can explain itself.

>>> import graphalign
>>> run = graphalign.align({"a": "MKVLAAGIW", "b": "MKVLAGIW"})
>>> len(run.alignment["b"])
9
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from graphalign.errors import GraphalignError, InputError, ServiceError, UsageError
from graphalign.version import __version__

if TYPE_CHECKING:
    from graphalign.api import (
        Result,
        align,
        assess,
        compare,
        concat,
        consensus,
        layout,
        load,
        pair,
        score,
    )

__all__ = [
    "GraphalignError",
    "InputError",
    "Result",
    "ServiceError",
    "UsageError",
    "__version__",
    "align",
    "assess",
    "compare",
    "concat",
    "consensus",
    "layout",
    "load",
    "pair",
    "score",
]


def __getattr__(name: str) -> Any:
    """Import the API on first use, so that `graphalign --help` need not wait for NumPy."""
    if name in __all__:
        return getattr(import_module("graphalign.api"), name)
    raise AttributeError(f"module 'graphalign' has no attribute {name!r}")
