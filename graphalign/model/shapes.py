"""What a record may carry beside its letters: a C-alpha trace, base pairs, or an embedding.

All are rounded, and packed as text. So a run holds them in either store, and needs neither the
files nor the programs that they came from.
"""

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from graphalign.algorithms.arrays import UNIT, Doubles, Floats, Ids, Integers, Ints, Longs, ids
from graphalign.model.family import Family
from graphalign.model.markup import in_brackets
from graphalign.model.records import Record

STEPS_PER_ANGSTROM = 32
IN_CONSENSUS = 1 / 3  # the least mean probability of a pair of columns


class Trace(NamedTuple):
    """Where each residue's alpha carbon lies."""

    position: Floats  # x, y and z, in Å
    trust: Floats  # from 0, where the residue is missing or its prediction a guess, to 1

    @classmethod
    def of(cls, records: Sequence[Record]) -> "Trace":
        table = _joined([each.trace for each in records], records, "<i2", 4)
        return cls(table[:, :3] / np.float32(STEPS_PER_ANGSTROM), table[:, 3] / np.float32(UNIT))

    def packed(self) -> str:
        steps = np.rint(self.position * STEPS_PER_ANGSTROM)
        steps -= steps[self.trust.argmax()]
        table = np.column_stack([steps.clip(-32767, 32767), np.rint(self.trust * UNIT)])
        return _packed(table * (self.trust > 0)[:, None], "<i2")


class BasePairs(NamedTuple):
    """Positions or sites that may pair, with left < right."""

    left: Ids
    right: Ids
    probability: Ints  # in thousandths

    @classmethod
    def of(cls, family: Family) -> "BasePairs":
        parts = [
            _unpacked(record.base_pairs or "", "<i4", 3) + np.array([start, start, 0])
            for record, start in zip(family.records, family.starts.tolist(), strict=False)
        ]
        return cls(*map(ids, np.concatenate(parts).T))

    def packed(self) -> str:
        return _packed(np.column_stack(self), "<i4")

    def consensus(self, column: Ids, reaching: Longs, width: int) -> str:
        """Pair the columns whose bases pair in most rows that reach them, as far as they nest."""
        keys = column[self.left].astype(np.int64) * width + column[self.right]
        keys, pair = np.unique(keys, return_inverse=True)
        columns = ids(np.column_stack(np.divmod(keys, width)))
        mean = np.bincount(pair, self.probability) / reaching[columns].max(axis=1) / UNIT
        ranked = np.argsort(-mean, kind="stable")[: np.count_nonzero(mean >= IN_CONSENSUS)]
        return in_brackets(columns[ranked], mean[ranked] > 0.5, width)


@dataclass(frozen=True)
class Embedding:
    """What a language model says of each residue, as `evidence/sources/features.py` takes it."""

    WIDTH: ClassVar = 36
    STEPS: ClassVar = 32  # in a unit

    outputs: Floats

    @classmethod
    def of(cls, records: Sequence[Record]) -> "Embedding":
        table = _joined([each.embedding for each in records], records, "i1", cls.WIDTH)
        return cls(table / np.float32(cls.STEPS))

    def packed(self) -> str:
        return _packed(np.rint(self.outputs * self.STEPS, dtype=float).clip(-127, 127), "i1")


def shapes_fit(record: Record) -> bool:
    if not (record.trace or record.embedding) and record.base_pairs is None:
        return True
    trace, pairs = _unpacked(record.trace, "<i2", 4), _unpacked(record.base_pairs or "", "<i4", 3)
    embedding = _unpacked(record.embedding, "i1", Embedding.WIDTH)
    left, right, probability = pairs.T
    shares = np.append(trace[:, 3], probability)
    return bool(
        {len(trace), len(embedding)} <= {0, len(record.letters)}
        and np.all((left >= 0) & (left < right) & (right < len(record.letters)))
        and np.all((shares >= 0) & (shares <= UNIT))
    )


def _joined(texts: list[str], records: Sequence[Record], dtype: str, width: int) -> Floats:
    """Return a row for each site, with zeros for a record that has no text."""
    parts = [
        _unpacked(text, dtype, width) if text else np.zeros((len(record.letters), width), dtype)
        for text, record in zip(texts, records, strict=True)
    ]
    return np.concatenate(parts, dtype=np.float32)


def _packed(table: Doubles | Integers, dtype: str) -> str:
    return base64.b64encode(table.astype(dtype).tobytes()).decode()


def _unpacked(text: str, dtype: str, width: int) -> Integers:
    return np.frombuffer(base64.b64decode(text, validate=True), dtype).reshape(-1, width)
