"""A table of typed arrays, in which the row is the id."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cache
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from graphalign.algorithms.arrays import NONE


class Kind(NamedTuple):
    dtype: type
    default: int
    counts_from_zero: bool
    since: int  # the version of the stored formats that brought it in
    optional: bool  # may a run of that version lack it?


def number(dtype: type = np.int32, since: int = 1, optional: bool = False) -> Any:
    """Declare a column of quantities, 0 by default."""
    return field(default=None, metadata={"kind": Kind(dtype, 0, False, since, optional)})


def index(since: int = 1, optional: bool = False) -> Any:
    """Declare a column of ids or ranks, NONE by default. People see them counted from 1."""
    return field(default=None, metadata={"kind": Kind(np.int32, NONE, True, since, optional)})


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of one length. One that is left out gets its default; a scalar fills its column."""

    def __post_init__(self) -> None:
        chosen = self.columns()
        rows = next((len(values) for values in chosen.values() if np.ndim(values)), 0)
        for name, kind in self.kinds().items():
            values = kind.default if chosen[name] is None else chosen[name]
            column: NDArray[Any] = np.asarray(values, kind.dtype, order="C")
            if column.ndim == 0:
                column = np.full(rows, column)
            if column.shape != (rows,):
                raise ValueError(f"{type(self).__name__}.{name} does not have {rows} rows")
            object.__setattr__(self, name, column)

    @classmethod
    @cache
    def kinds(cls) -> dict[str, Kind]:
        return {column.name: column.metadata["kind"] for column in fields(cls)}

    @classmethod
    def of(cls, **columns: Any) -> Self:
        """Build a table from anything that converts to its columns."""
        return cls(**columns)

    @classmethod
    def joined(cls, tables: Sequence[Self]) -> Self:
        parts = [table.columns() for table in tables] or [cls().columns()]
        return cls(**{name: np.concatenate([part[name] for part in parts]) for name in parts[0]})

    def columns(self) -> dict[str, NDArray[Any]]:
        return {name: getattr(self, name) for name in self.kinds()}

    @classmethod
    def stored_kinds(cls) -> dict[str, Kind]:
        """The stores keep a table's columns as they are, unless it says otherwise."""
        return cls.kinds()

    @classmethod
    def from_stored(cls, columns: dict[str, NDArray[Any]]) -> Self:
        return cls(**columns)

    def stored(self) -> dict[str, NDArray[Any]]:
        return self.columns()

    def __len__(self) -> int:
        return len(getattr(self, next(iter(self.kinds()))))

    def __add__(self, other: Self) -> Self:
        if not len(other):
            return self
        return self.joined([self, other]) if len(self) else other

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and all(
            map(np.array_equal, self.columns().values(), other.columns().values())
        )

    def take(self, rows: Any) -> Self:
        return type(self)(**{name: values[rows] for name, values in self.columns().items()})

    def having(self, **columns: Any) -> Self:
        """Return a copy with whole columns replaced."""
        return replace(self, **columns)

    def updated(self, rows: Any, **values: Any) -> Self:
        """Return a copy with new values in some rows."""
        columns = {name: getattr(self, name).copy() for name in values}
        for name, column in columns.items():
            column[rows] = values[name]
        return replace(self, **columns)
