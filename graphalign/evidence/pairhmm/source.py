"""What a source of evidence can say. Each default says nothing, and changes nothing."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import Flags, Floats
from graphalign.evidence.pairhmm.hmm import Matches, Model, Window
from graphalign.evidence.pairhmm.ladder import silent_sites
from graphalign.evidence.pairhmm.survey import Probes, Traits
from graphalign.model.family import Family
from graphalign.model.records import Record
from graphalign.model.run import Heard
from graphalign.runtime.workers import Workers

NOTHING = np.empty((0, 0), np.float32)


class Source(ABC):
    """It may be sent to a cluster, so it must pickle."""

    name: str  # as in "thanks to their ..."
    credit = ""  # what `explain` calls the source of a match that it raised, if not its name
    leads = False  # should the sequences that it knows be in the backbone of a large family?
    voices: tuple[str, ...] = ()  # the values of the model that weigh its features, if any do
    calibration = ""  # the confidence network that it calls for, if it knows most sequences

    def __init__(self, family: Family) -> None:
        self.family = family

    @property
    def rounds(self) -> int:
        """How often `log_odds` is asked. Each round sees what the one before found likely."""
        return 0

    @property
    def passes(self) -> int:
        """How often it is `taught`, and the whole family compared again."""
        return 0

    @property
    def is_optional(self) -> bool:
        """Did the user bring it? Then the run also records what the letters say without it."""
        return bool(self.rounds or self.passes)

    @property
    def describes_followers(self) -> bool:
        """Is `adapted` quick enough for any number of sequences?"""
        return not self.is_optional

    @abstractmethod
    def knows_of(self, record: Record) -> bool: ...

    def corrected(self, traits: Traits, probes: Probes) -> Traits:
        """Amend what the letters suggest of the family, or add how far they bear the source out."""
        return traits

    def adapted(self, model: Model, workers: Workers) -> Model:
        """Add what it has to say of each site by itself: features, and factors on gaps."""
        return model

    def taught(self, likely: Matches, workers: Workers) -> "Source":
        """Return it as it is once it knows the matches that the whole family supports."""
        return self

    def log_odds(self, window: Window, likely: Matches | None) -> Floats:
        """Return how much each cell speaks for a match, in nats and by IEEE arithmetic alone."""
        return NOTHING

    @cached_property
    def knows(self) -> Flags:
        return np.array([self.knows_of(record) for record in self.family.records], bool)

    @property
    def heard(self) -> Heard:
        return Heard(
            self.name, self.credit or self.name, tuple(np.flatnonzero(self.knows).tolist())
        )

    def covers(self, window: Window) -> bool:
        return bool(self.knows[self.family.sequence_at([window.top, window.left])].all())


class Hearing(NamedTuple):
    """What some sources say of each site."""

    sites: Model
    voices: list[str]  # for each column of its `context`

    @classmethod
    def silent(cls, family: Family) -> "Hearing":
        return cls(silent_sites(family), [])

    def of(self, sources: Sequence[Source], workers: Workers) -> "Hearing":
        """Hear these too."""
        sites, voices = self
        for source in sources:
            sites, own = source.adapted(sites, workers), source.voices or ("",)
            # The first source with features weighs the biases. Padding repeats a source's last.
            voices = [*(voices or own[:1]), *own, *own[-1:] * sites.context.shape[1]]
            del voices[sites.context.shape[1] :]
        return Hearing(sites, voices)
