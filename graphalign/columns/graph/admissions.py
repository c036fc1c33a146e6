"""What a closure answers when it is offered edges."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import Codes, Ids, blank, scratch


class Admission(IntEnum):
    JOINED = 0  # two groups became one
    IMPLIED = 1  # the sites were together already
    REFUSED = 2
    BANNED = 3


class Admissions(NamedTuple):
    """What became of each edge that was offered."""

    kind: Codes
    turn: Ids  # how many joins came before it
    ban: Ids  # the ban that it would have broken

    @classmethod
    def pending(cls, edges: int) -> "Admissions":
        return cls(np.empty(edges, np.uint8), scratch(edges), blank(edges))
