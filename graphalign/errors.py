"""Failures that are expected, each with a message that gives the cause and the remedy."""

import re
import shlex
import sys
from collections.abc import Collection
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType


class GraphalignError(Exception):
    """The base of every expected failure."""


class InputError(GraphalignError, ValueError):
    """The data cannot be used as it is."""


class UnknownRunError(InputError):
    """Neo4j has no run of that name."""


class UsageError(GraphalignError, ValueError):
    """The options make no sense, whatever the data."""


class ServiceError(GraphalignError):
    """A server or a program that the request needs is missing or does not answer."""


class ServerLostError(ServiceError):
    """The server cannot be reached, or stopped answering."""


def require_choice(name: str, value: str | None, choices: Collection[str | None]) -> None:
    """None is among the choices if the option may be left out."""
    if value not in tuple(choices):
        named = ", ".join(choice for choice in choices if choice)
        raise UsageError(f"there is no {name} {value!r}; choose from {named}")


def require_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency."""
    try:
        return import_module(module)
    except ImportError:
        from importlib.metadata import requires

        # The project is in no index, so its name must not be asked for there.
        wanted = [
            need.partition(";")[0].strip()
            for need in requires("graphalign") or ()
            if re.search(f"extra == .{extra}.$", need)
        ]
        installer = [sys.executable, "-m", "pip", "install"]
        if not find_spec("pip"):
            installer = ["uv", "pip", "install", "--python", sys.executable]
        command = shlex.join([*installer, *wanted])
        raise ServiceError(f"this needs {module}, of the extra {extra}; run `{command}`") from None
