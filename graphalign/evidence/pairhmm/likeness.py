"""How a family differs from a typical one."""

from typing import NamedTuple

from graphalign import tuning


class Likeness(NamedTuple):
    """How a family differs from a typical one."""

    identity: float = 0.0  # of the matches, the share between equal residues
    coverage: float = 0.0  # of the shorter sequence, the share that is matched
    gap_rate: float = 1.0  # as a share of the least that the fitted families have

    @property
    def has_motifs(self) -> bool:
        """Are there only islands of clear likeness, rather than faint likeness throughout?"""
        return (
            self.coverage < tuning.pair_model.motif_coverage
            and self.identity > tuning.pair_model.motif_identity
        )
