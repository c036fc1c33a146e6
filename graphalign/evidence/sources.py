"""Evidence beyond letter against letter. The pair HMM adds its log-odds to those of the letters."""

from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np

from graphalign.evidence.hmm import Window, portable
from graphalign.model.arrays import Floats
from graphalign.model.run import Run

# The sum is rounded to steps of a nat, so that its odds do not depend on the processor's `exp`.
STEPS_PER_NAT, MOST_NATS = 32, 8
_MOST_STEPS = STEPS_PER_NAT * MOST_NATS
_ODDS = portable(np.exp(np.arange(-_MOST_STEPS, _MOST_STEPS + 1) / STEPS_PER_NAT))


class EvidenceSource(Protocol):
    """It may be sent to a cluster, so it must pickle."""

    def log_odds(self, rows: slice, columns: slice) -> Floats:
        """Return, for two ranges of sites, how much each cell speaks for a match, in nats."""


# Each returns its source for a run, or None if it has nothing to say about that run.
SOURCES: tuple[Callable[[Run], EvidenceSource | None], ...] = ()


def sources_for(run: Run) -> list[EvidenceSource]:
    return [source for offer in SOURCES if (source := offer(run))]


def cell_odds(sources: Sequence[EvidenceSource], window: Window) -> Floats:
    """Return the factor that the sources put on each match of a window."""
    rows, columns = slice(window.top, window.bottom), slice(window.left, window.right)
    steps = np.rint(STEPS_PER_NAT * sum(source.log_odds(rows, columns) for source in sources))
    return np.asarray(_ODDS[np.clip(steps, -_MOST_STEPS, _MOST_STEPS).astype(int) + _MOST_STEPS])
