"""The decisions of a run, in the order in which they were taken."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from graphalign.model.arrays import Codes, Ids, Ints, Longs
from graphalign.model.table import Table, index, number

# The `round` of a move says why the sites left their group.
REALIGNED, TOO_DOUBTFUL = 1, 2


class Action(IntEnum):
    """The kinds of decision. The comment says what a decision's `subject` is."""

    CUT = 0  # the component
    BREAK = 1  # the tangle, or NONE for a rule that acts on the whole graph
    DROP = 2  # the site that left its candidate column
    REFUSAL = 3  # the fragment
    RESTORE = 4  # the fragment
    BAN = 5  # the ban
    MOVE = 6  # the lowest of the sites that moved


@dataclass(frozen=True, eq=False)
class Decisions(Table):
    """`source` and `sink` are a cut's terminals, or the sites of the longest path on either side
    of a dropped one, or the first pair of sites that any other decision acted on.
    """

    subject: Ids = index()
    action: Codes = number(np.uint8)
    round: Ints = number()  # for a cut, its level from 1; for a break, k* if that was used
    source: Ids = index()
    sink: Ids = index()
    cost: Longs = number(np.int64)  # the weight it acted on; for a cut, the maximum flow
    source_size: Ints = number()
    sink_size: Ints = number()


@dataclass(frozen=True, eq=False)
class Effects(Table):
    """Which edges each decision gave which fate, sorted by decision, then by edge."""

    decision: Ids = index()
    edge: Ids = index()
    fate: Codes = number(np.uint8)

    def by(self, decision: int) -> "Effects":
        return self.take(slice(*np.searchsorted(self.decision, [decision, decision + 1])))
