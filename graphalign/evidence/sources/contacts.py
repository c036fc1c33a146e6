"""Evidence from protein structures: residues match if they lie alike among their neighbours.

As in the local distance difference test (lDDT; Mariani et al. 2013), distances within one structure
are compared with those within the other. Nothing is superposed, so a hinge does no harm, and only
the alpha carbons are needed. For a cell (i, j), and other matches (k, l) with k near i,

    agreement(i, j) = the weighted mean of 1 / (1 + ((d(i, k) - d(j, l)) / tolerance) ** 2)

In the first round those matches are the cell's neighbours on its diagonal, which compares the shape
of the chain. Later they are the matches that the round before found likely.
"""

from functools import cached_property

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import Floats, Ids
from graphalign.evidence.pairhmm.hmm import WIDTH, Matches, Window
from graphalign.evidence.pairhmm.source import Source
from graphalign.evidence.pairhmm.survey import Probes, Traits
from graphalign.model.records import Record
from graphalign.model.shapes import Trace
from graphalign.runtime.jit import helper, kernel
from graphalign.runtime.lanes import Lanes, load, splat, store

ALONG_CHAIN = (-6, -5, -4, -3, -2, 2, 3, 4, 5, 6)


class Contacts(Source):
    name = calibration = "structures"  # they make every pair surer of itself, right or wrong
    leads = True

    @property
    def rounds(self) -> int:
        return tuning.contacts.rounds

    def knows_of(self, record: Record) -> bool:
        return bool(record.trace)

    @cached_property
    def trace(self) -> Trace:
        return Trace.of(self.family.records)

    def corrected(self, traits: Traits, probes: Probes) -> Traits:
        """The probes know only letters, so they see the nearest pairs and miss the rest."""
        return traits | {"span": max(traits["span"], -0.05)}

    def log_odds(self, window: Window, likely: Matches | None) -> Floats:
        rows = Trace._make(values[window.top : window.bottom] for values in self.trace)
        columns = Trace._make(values[window.left : window.right] for values in self.trace)
        nats = np.zeros((len(rows.trust), len(columns.trust) + WIDTH), np.float32)
        if likely is None:
            _compare_shapes(
                *_along_chain(rows, 0), *_along_chain(columns, WIDTH), tuning.contacts.shape, nats
            )
        else:
            first, second = likely.first - window.top, likely.second - window.left
            weight = likely.probability * rows.trust[first] * columns.trust[second]
            kept = weight >= tuning.contacts.least_likely
            distances = np.zeros((np.count_nonzero(kept), nats.shape[1]), np.float32)
            _measure(columns.position[second[kept]], columns.position.T.copy(), distances)
            neighbours = first[kept], rows.position[first[kept]], weight[kept], distances
            _compare_contacts(rows.position, *neighbours, tuning.contacts, nats)
        return nats[:, :-WIDTH] * rows.trust[:, None] * columns.trust


def _along_chain(trace: Trace, padding: int) -> tuple[Floats, Floats]:
    """By offset and site: the distance to the residue so far on, and the trust in that one."""
    count = len(trace.trust)
    other = np.arange(count + padding) + np.array(ALONG_CHAIN)[:, None]
    is_inside, other = (other >= 0) & (other < count), other.clip(0, count - 1)
    x, y, z = (trace.position[other] - trace.position[np.arange(count + padding) % count]).T ** 2
    return np.sqrt(x + y + z).T.copy(), trace.trust[other] * is_inside


@kernel
def _measure(origins: Floats, axes: Floats, distances: Floats) -> None:
    for origin in range(len(origins)):
        x, y, z = origins[origin, 0], origins[origin, 1], origins[origin, 2]
        for site in range(axes.shape[1]):
            square = (axes[0, site] - x) ** 2 + (axes[1, site] - y) ** 2 + (axes[2, site] - z) ** 2
            distances[origin, site] = np.sqrt(square)


@kernel
def _compare_shapes(
    down: Floats,
    down_trust: Floats,
    across: Floats,
    across_trust: Floats,
    scoring: tuning.Scoring,
    nats: Floats,
) -> None:
    for row in range(len(nats)):
        for at in range(0, nats.shape[1] - WIDTH, WIDTH):
            total, weights = splat(np.float32(0)), splat(np.float32(scoring.prior))
            for offset in range(len(down)):
                weight = load(across_trust[offset], at) * splat(down_trust[offset, row])
                gain = _gain(load(across[offset], at), down[offset, row], scoring)
                total, weights = total + weight * gain, weights + weight
            store(nats[row], at, total / weights)


@kernel
def _compare_contacts(
    positions: Floats,
    first: Ids,
    anchors: Floats,
    weight: Floats,
    distances: Floats,
    tuned: tuning.Contacts,
    nats: Floats,
) -> None:
    """By likely match: its row, where that lies, and its column's distance to every column."""
    for row in range(len(nats)):
        own, weights = nats[row], np.float32(tuned.contact.prior)
        x, y, z = positions[row, 0], positions[row, 1], positions[row, 2]
        for match in range(len(first)):
            square = (anchors[match, 0] - x) ** 2 + (anchors[match, 1] - y) ** 2
            square += (anchors[match, 2] - z) ** 2
            if square < tuned.radius**2 and first[match] != row:
                weights += weight[match]
                for at in range(0, len(own) - WIDTH, WIDTH):
                    gain = _gain(load(distances[match], at), np.sqrt(square), tuned.contact)
                    store(own, at, load(own, at) + gain * splat(weight[match]))
        for at in range(0, len(own) - WIDTH, WIDTH):
            store(own, at, load(own, at) / splat(weights))


@helper
def _gain(distances: Lanes, distance: float, scoring: tuning.Scoring) -> Lanes:
    difference, square = distances - splat(np.float32(distance)), scoring.tolerance**2
    scaled = splat(np.float32(scoring.nats * square)) / (
        splat(np.float32(square)) + difference * difference
    )
    return scaled - splat(np.float32(scoring.nats * scoring.neutral))
