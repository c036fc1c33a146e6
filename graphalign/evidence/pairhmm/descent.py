"""How letters change with time: a reversible Markov process with gamma rates (Yang 1993).

A distance counts substitutions per site. A *divergence* is the share of unequal letters, over what
chance would give: 0 for copies, and 1 for strangers.
"""

from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import Doubles

_DISTANCES = np.geomspace(1e-4, 1e4, 200)


class Descent(NamedTuple):
    """The odds of two letters are a sum over modes, each of which fades at a rate of its own."""

    rates: Doubles
    modes: Doubles  # by letter and mode
    composition: Doubles
    spread: float  # the variance of the sites' rates, whose mean is 1

    @classmethod
    def of(cls, exchanges: Doubles, composition: Doubles, spread: float) -> "Descent":
        """A letter turns into another at their `exchanges` times the other's frequency."""
        exchanges, root = exchanges * (1 - np.eye(len(exchanges))), np.sqrt(composition)
        leaving = (exchanges * composition).sum(axis=1)
        rates, vectors = np.linalg.eigh(np.diag(leaving) - exchanges * np.outer(root, root))
        rates = np.maximum(rates, 0) / np.sum(leaving * composition)
        return cls(rates, vectors / root[:, None], composition, spread)

    def odds(self, distance: float) -> Doubles:
        """Return how much likelier than by chance each two letters are."""
        return np.asarray((self.modes * self._left(np.array(distance))) @ self.modes.T)

    def distances(self, divergence: Doubles) -> Doubles:
        by_mode = ((self.composition[:, None] * self.modes) ** 2).sum(axis=0)
        unequal = (1 - self._left(_DISTANCES) @ by_mode) / (1 - np.sum(self.composition**2))
        return np.exp(np.interp(np.log(divergence), np.log(unequal), np.log(_DISTANCES)))

    def _left(self, distance: Doubles) -> Doubles:
        return (1 + self.spread * distance[..., None] * self.rates) ** (-1 / self.spread)
