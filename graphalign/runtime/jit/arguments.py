"""A kernel's arguments as the one list of 64-bit words that its entry point takes.

An array becomes its address and its shape, a number its bits, and a tuple its members' words. The
entry point writes the kernel's results over the first words, and returns how many they are.
"""

import struct
from typing import Any

import numpy as np
from numpy.typing import NDArray

RAISED = -1
MOST_RESULTS = 4

# An array's dtype and dimensions, a number's dtype, or a tuple's class and members.
Signature = tuple[Any, ...]


class Arguments:
    def __init__(self, values: tuple[Any, ...]) -> None:
        self.words: list[int] = [0] * MOST_RESULTS
        self._copies: list[tuple[NDArray[Any], NDArray[Any]]] = []
        self.signature, self._values = self._add(values), values

    @property
    def values(self) -> Any:
        """The arguments as the kernel sees them, for a call that does not go through words."""
        copies = {id(original): copy for original, copy in self._copies}

        def seen(value: Any) -> Any:
            if isinstance(value, tuple):
                return getattr(type(value), "_make", tuple)(map(seen, value))
            return int(value) if isinstance(value, np.integer) else copies.get(id(value), value)

        return seen(self._values)

    def write_back(self) -> None:
        for original, copy in self._copies:
            if original.flags.writeable:
                original[...] = copy

    def _add(self, value: Any) -> Signature:
        if isinstance(value, np.ndarray):
            if not value.flags.c_contiguous:
                strided, value = value, value.copy()
                self._copies.append((strided, value))
            self.words += value.__array_interface__["data"][0], *value.shape
            return value.dtype.str, value.ndim
        if isinstance(value, tuple):
            return type(value), *map(self._add, value)
        if isinstance(value, float | np.floating):
            self.words += struct.unpack("q", struct.pack("d", value))
            return ("float32" if isinstance(value, np.float32) else "float64",)
        self.words.append(int(value))
        return ("bool" if isinstance(value, bool | np.bool_) else "int64",)
