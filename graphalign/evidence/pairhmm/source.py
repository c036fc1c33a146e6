"""Evidence beyond the letters. The pair HMM adds its log-odds to theirs.

Whether two residues have like neighbours in space depends on how the rest is aligned. So a source
is heard in rounds, and sees each time the matches that the round before found likely.
"""

from typing import Protocol

from graphalign.algorithms.arrays import Floats
from graphalign.evidence.pairhmm.hmm import Matches, Window


class EvidenceSource(Protocol):
    """It may be sent to a cluster, so it must pickle."""

    @property
    def rounds(self) -> int: ...

    def covers(self, window: Window) -> bool:
        """Does it know both sequences?"""

    def log_odds(self, window: Window, likely: Matches | None) -> Floats:
        """Return how much each cell speaks for a match, in nats and by IEEE arithmetic alone.

        The first round has no likely matches. An empty table leaves the letters to themselves.
        """
