"""The consensus of reads that have been laid out.

Offsets alone do not put letters into columns, since every insertion or deletion shifts the rest
of a read. So the reads are spliced into a draft, aligned to it, and vote on it.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from graphalign.algorithms.arrays import Codes, starts_of
from graphalign.classic.pairwise import best_path
from graphalign.classic.path import DOWN, PAIR, RIGHT, Path
from graphalign.classic.scoring import Scoring
from graphalign.model.alphabet import Alphabet

_MOST_VOTES = 3


def contig_of(
    reads: Sequence[Codes], offsets: Sequence[int], scoring: Scoring, alphabet: Alphabet
) -> tuple[Codes, list[int]]:
    """Take reads from left to right. Return their consensus, and where each starts in it."""
    draft, starts = _spliced(reads, offsets, scoring)
    for _ in range(_MOST_VOTES if len(reads) > 1 else 0):
        ballot = _Ballot(draft, alphabet)
        paths = [_placed(r, draft, at, scoring) for r, at in zip(reads, starts, strict=True)]
        for read, path in zip(reads, paths, strict=True):
            ballot.count(read, path)
        pieces = ballot.winners()
        moved = starts_of([len(piece) for piece in pieces])
        starts = [int(moved[path.start[1]]) for path in paths]
        before, draft = draft, np.frombuffer(b"".join(pieces), np.uint8).copy()
        if np.array_equal(before, draft):
            break
    return draft, starts


def _spliced(
    reads: Sequence[Codes], offsets: Sequence[int], scoring: Scoring
) -> tuple[Codes, list[int]]:
    """Each read adds what it has beyond the draft's end."""
    draft, starts, drift = reads[0], [0], 0
    for read, offset in zip(reads[1:], offsets[1:], strict=True):
        start = min(max(0, offset + drift), len(draft))
        covered = len(draft) - start
        path = _placed(read, draft, start, scoring)
        if path.score > 0:
            start = max(0, path.start[1] - path.start[0])
            covered = path.end[0] if path.end[1] == len(draft) else len(read)
        draft, drift = np.concatenate([draft, read[covered:]]), start - offset
        starts.append(start)
    return draft, starts


def _placed(read: Codes, draft: Codes, start: int, scoring: Scoring) -> Path:
    """Align a read near its place in the layout, so that a repeat elsewhere cannot draw it away."""
    slack = 10 + len(read) // 10
    left = max(0, start - slack)
    path = best_path(read, draft[left : start + len(read) + slack], scoring, "overlap")
    if not len(path.steps):
        return Path((0, start), path.steps, 0.0)
    return Path((path.start[0], left + path.start[1]), path.steps, path.score)


class _Ballot:
    """Votes for each letter of a draft, and for what is missing after it. The draft wins ties."""

    def __init__(self, draft: Codes, alphabet: Alphabet) -> None:
        self._gap = len(alphabet.letters)
        self._votes = np.zeros((len(draft), self._gap + 1))
        self._votes[np.arange(len(draft)), draft] = 0.5
        self._known = len(alphabet.standard)
        self._spanning = np.zeros(len(draft), int)
        self._insertions: defaultdict[int, Counter[bytes]] = defaultdict(Counter)

    def count(self, read: Codes, path: Path) -> None:
        own, column = path.positions
        paired = column[path.steps == PAIR], read[own[path.steps == PAIR]]
        self._votes[paired] += paired[1] < self._known  # an ambiguous letter abstains
        self._votes[column[path.steps == RIGHT], self._gap] += 1
        self._spanning[column[path.steps != DOWN][:-1]] += 1
        inserted, after = path.steps == DOWN, np.maximum.accumulate(column)
        for position in np.unique(after[inserted]).tolist():
            if path.start[1] <= position < path.end[1] - 1:
                self._insertions[position][read[own[inserted & (after == position)]].tobytes()] += 1

    def winners(self) -> list[bytes]:
        """Return the codes that take the place of each of the draft's."""
        codes = self._votes.argmax(axis=1).tolist()
        pieces = [b"" if code == self._gap else bytes([code]) for code in codes]
        for position, insertions in self._insertions.items():
            if 2 * insertions.total() > self._spanning[position]:
                pieces[position] += insertions.most_common(1)[0][0]
        return pieces
