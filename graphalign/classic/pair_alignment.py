"""A path between two records, as people read it: rows, a match line, identity and CIGAR."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np

from graphalign.algorithms.arrays import Codes, Doubles
from graphalign.classic.pairwise import scores_through
from graphalign.classic.path import DOWN, PAIR, RIGHT, Path
from graphalign.classic.scoring import Scoring
from graphalign.errors import InputError, UsageError
from graphalign.model.alignment import Alignment
from graphalign.model.alphabet import ascii_codes
from graphalign.model.records import DECIMALS, GAP, Record, plain_number, printable

_BLOCK = 60
_LARGEST_TABLE = 2**24  # points, at 32 bytes each while it is computed


@dataclass(frozen=True, eq=False, repr=False)
class PairAlignment:
    """An optimal alignment of two sequences. Print it, or read its parts."""

    names: tuple[str, str]
    mode: str
    _records: tuple[Record, Record]
    _molecule: str
    _codes: tuple[Codes, Codes]
    _scoring: Scoring
    _path: Path
    _counts_edits: bool
    _extra_length: float | None

    def __repr__(self) -> str:
        return f"<graphalign pair: {', '.join(self.names)}, {self.mode}, score {self.score}>"

    def __str__(self) -> str:
        return "\n".join([*self._summary(), *self._blocks()])

    @property
    def scoring(self) -> str:
        """The scores that were in force, defaults included."""
        return str(self._scoring)

    @property
    def score(self) -> float:
        return plain_number(self._path.score)

    @property
    def distance(self) -> int | None:
        """The edit distance, if that was asked for. The score is its negative."""
        return -round(self.score) if self._counts_edits else None

    @property
    def normalised_score(self) -> float | None:
        """score / (columns + L), if that was asked for."""
        extra = self._extra_length
        return None if extra is None else plain_number(self.score / (self.columns + extra))

    @property
    def columns(self) -> int:
        return len(self._path.steps)

    @property
    def identity(self) -> float:
        """The share of all columns that hold two equal letters, in percent."""
        return 100 * self._operations.count("=") / max(1, self.columns)

    @property
    def cigar(self) -> str:
        """With the first sequence as the reference: D is a letter of it alone."""
        return "".join(f"{len(list(run))}{kind}" for kind, run in groupby(self._operations))

    @property
    def sequences(self) -> tuple[str, ...]:
        return tuple(record.letters for record in self._records)

    @property
    def spans(self) -> tuple[slice, ...]:
        """The part of each sequence that is aligned."""
        return tuple(map(slice, self._path.start, self._path.end))

    @cached_property
    def rows(self) -> tuple[str, ...]:
        # A gap's position is NONE, which as an index finds the gap that is put last.
        letters = (ascii_codes(sequence + GAP) for sequence in self.sequences)
        return tuple(row.tobytes().decode() for row in map(np.take, letters, self._path.positions))

    @property
    def alignment(self) -> Alignment:
        """A mapping of the names to the rows."""
        headers = (record.header for record in self._records)
        return Alignment(tuple(map(Record, headers, self.rows)), self._molecule)

    @cached_property
    def match_line(self) -> str:
        """`|` for equal letters, `:` for others that score above zero, and `.` for the rest."""
        marks, (one, other) = np.full(self.columns, b" "), self._paired
        similar = np.where(self._scoring.table[one, other] > 0, b":", b".")
        marks[self._path.steps == PAIR] = np.where(one == other, b"|", similar)
        return marks.tobytes().decode()

    def scores_through(self) -> Doubles:
        """Return the best score through each point: after i and j letters, at [i, j]."""
        if self._extra_length is not None:
            raise UsageError("normalised scores have no such table; leave out --normalise")
        first, second = self._codes
        if len(first) * len(second) > _LARGEST_TABLE:
            raise InputError(
                f"the table would have {len(first) * len(second):,} points, and "
                f"{_LARGEST_TABLE:,} is the most; shorten the sequences, or use --through"
            )
        return scores_through(first, second, self._scoring, self.mode).round(DECIMALS) + 0.0

    def as_json(self) -> dict[str, Any]:
        """Positions count from 1 and include the end."""
        sides = zip(self.names, self._records, self.spans, self.rows, strict=True)
        asked = {"distance": self.distance, "normalised_score": self.normalised_score}
        return {
            "mode": self.mode,
            "scoring": self.scoring,
            "score": self.score,
            **{name: value for name, value in asked.items() if value is not None},
            "columns": self.columns,
            "identical": self._operations.count("="),
            "identity": self.identity,
            "cigar": self.cigar,
            "match_line": self.match_line,
            "sequences": [
                {"name": name, "length": len(record.letters)}
                | {"start": span.start + 1, "end": span.stop, "row": row}
                for name, record, span, row in sides
            ],
        }

    @cached_property
    def _paired(self) -> tuple[Codes, Codes]:
        rows, columns = self._path.positions[:, self._path.steps == PAIR]
        return self._codes[0][rows], self._codes[1][columns]

    @cached_property
    def _operations(self) -> str:
        steps = self._path.steps
        operations = np.where(steps == DOWN, b"D", np.where(steps == RIGHT, b"I", b"X"))
        operations[np.flatnonzero(steps == PAIR)[np.equal(*self._paired)]] = b"="
        return operations.tobytes().decode()

    def _summary(self) -> Iterator[str]:
        fields = {
            "mode": self.mode,
            "scoring": None if self._counts_edits else printable(self.scoring),
            "score": None if self._counts_edits else self.score,
            "distance": self.distance,
            "normalised": self.normalised_score,
            "identity": f"{self._operations.count('=')}/{self.columns} ({self.identity:.1f}%)",
            "CIGAR": self.cigar or "*",
        }
        return (f"{name:10}  {value}" for name, value in fields.items() if value is not None)

    def _blocks(self) -> Iterator[str]:
        """Each line gives the positions of its first and its last letter."""
        labels, done = [printable(name) for name in self.names], list(self._path.start)
        margin, digits = max(map(len, labels)), len(str(max(self._path.end)))
        for start in range(0, self.columns, _BLOCK):
            lines = []
            for side, row in enumerate(self.rows):
                piece, before = row[start : start + _BLOCK], done[side]
                done[side] += len(piece) - piece.count(GAP)
                first = min(before + 1, done[side])
                lines.append(f"{labels[side]:{margin}}  {first:{digits}}  {piece}  {done[side]}")
            marks = " " * (margin + digits + 4) + self.match_line[start : start + _BLOCK]
            yield from ("", lines[0], marks.rstrip(), lines[1])
