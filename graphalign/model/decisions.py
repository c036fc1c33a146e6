"""The decisions of a run, in the order in which they were taken."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from graphalign.algorithms.arrays import Codes, Ids, Ints, Longs
from graphalign.model.table import Kind, Table, index, number


class Cause(IntEnum):
    """Why a move took sites out of their group."""

    REALIGNED = 1
    TOO_DOUBTFUL = 2
    TIDIED = 3
    TIDIED_BUT_DOUBTFUL = 4


DOUBTS = Cause.TOO_DOUBTFUL, Cause.TIDIED_BUT_DOUBTFUL
TIDYINGS = Cause.TIDIED, Cause.TIDIED_BUT_DOUBTFUL


class Action(IntEnum):
    """The kinds of decision. The comment says what a decision's `subject` is."""

    CUT = 0  # the component
    BREAK = 1  # the tangle, or NONE for a rule that acts on the whole graph
    DROP = 2  # the site that left its candidate column
    REFUSAL = 3  # the fragment
    RESTORE = 4  # the fragment
    BAN = 5  # the ban
    MOVE = 6  # the lowest of the sites that moved


# A decision has only one of these or a round, and the stores keep all four in one column.
_STORED_AS_ROUND = {"level": Action.CUT, "threshold": Action.BREAK, "cause": Action.MOVE}


@dataclass(frozen=True, eq=False)
class Decisions(Table):
    """`source` and `sink` are a cut's terminals, or the sites of the longest path on either side
    of a dropped one, or the first pair of sites that any other decision acted on.
    """

    subject: Ids = index()
    action: Codes = number(np.uint8)
    level: Ints = number()  # of a cut: how many levels of edges had been brought in
    threshold: Ints = number()  # of a break: k*, if that was used
    round: Ints = number()  # of a refusal, a restoration or a ban: the search whose edges it took
    cause: Codes = number(np.uint8)  # of a move
    source: Ids = index()
    sink: Ids = index()
    cost: Longs = number(np.int64)  # the weight it acted on; for a cut, the maximum flow
    source_size: Ints = number()
    sink_size: Ints = number()

    @classmethod
    def stored_kinds(cls) -> dict[str, Kind]:
        return {name: kind for name, kind in cls.kinds().items() if name not in _STORED_AS_ROUND}

    @classmethod
    def from_stored(cls, columns: dict[str, NDArray[Any]]) -> Self:
        action, shared = columns["action"], columns["round"]
        own = {name: shared * (action == kind) for name, kind in _STORED_AS_ROUND.items()}
        return cls(**columns | own | {"round": shared - sum(own.values())})

    def stored(self) -> dict[str, NDArray[Any]]:
        columns = self.columns()
        shared = sum(map(columns.pop, _STORED_AS_ROUND), self.round)
        return columns | {"round": shared}


@dataclass(frozen=True, eq=False)
class Effects(Table):
    """Which edges each decision gave which fate, sorted by decision, then by edge."""

    decision: Ids = index()
    edge: Ids = index()
    fate: Codes = number(np.uint8)

    def by(self, decision: int) -> "Effects":
        return self.take(slice(*np.searchsorted(self.decision, [decision, decision + 1])))
