"""Optional dependencies."""

import shlex
import sys
from importlib import import_module
from types import ModuleType

from graphalign.errors import ServiceError


def require_extra(module: str, extra: str) -> ModuleType:
    try:
        return import_module(module)
    except ImportError:
        # This Python already has graphalign, however it got there, so pip adds only the extra.
        command = f'{shlex.quote(sys.executable)} -m pip install "graphalign[{extra}]"'
        raise ServiceError(f"this needs {module}; run `{command}`") from None
