"""How likely each residue is to be rightly placed, from its partners' votes on its column.

A small neural network turns the votes on a residue, on its neighbours and on its column into a
probability. It is fitted to reference alignments and to simulated families. Other programs'
alignments have a network of their own: they go against the evidence in ways that ours do not.
"""

import json
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import UNIT, Doubles, Flags, Floats, Ids, Ints, chunks, ids
from graphalign.columns.confidence.votes import votes_on
from graphalign.evidence.pairhmm.parameters import kind_of
from graphalign.evidence.sources import sources_for
from graphalign.model.alignment import rows_reaching
from graphalign.model.family import Family
from graphalign.model.graph import Comparisons, Edges
from graphalign.runtime.jit import kernel
from graphalign.runtime.workers import ONE_THREAD, Workers

FITTED = Path(__file__).with_name("confidence.json")


class Network(NamedTuple):
    """One hidden layer, of x / (1 + |x|). The last weight of each row is its constant."""

    hidden: Doubles  # by unit and feature
    output: Doubles

    def probabilities(self, features: Floats) -> Doubles:
        logit = np.empty(len(features))
        _apply(
            np.ascontiguousarray(self.hidden.T),
            self.output,
            features,
            np.empty(len(self.hidden)),
            logit,
        )
        return np.asarray(1 / (1 + np.exp(-logit)))


def network_name(family: Family, is_assessed: bool) -> str:
    if is_assessed:
        return f"{kind_of(family)}, assessed"
    known = (source for source in sources_for(family) if 2 * source.knows.sum() > len(family))
    return ", ".join(
        [kind_of(family), *[each.calibration for each in known if each.calibration][:1]]
    )


@cache
def fitted_network(name: str) -> Network:
    return Network(*map(np.array, json.loads(FITTED.read_text())[name]))


def confidence_of(
    group: Ids,
    column: Ids,
    edges: Edges,
    pairs: Comparisons,
    family: Family,
    workers: Workers = ONE_THREAD,
    is_assessed: bool = False,
) -> Ints:
    """Return thousandths, 0 only for a lone site."""
    if not len(edges):
        return np.zeros(len(group), np.int32)
    features, is_rated = features_of(group, column, edges, pairs, family, workers)
    network = fitted_network(network_name(family, is_assessed))
    parts = [features[part] for part in chunks(len(group), 2**14)]
    probability = np.concatenate(workers.map(network.probabilities, parts, "confidence"))
    is_lone = np.bincount(group, minlength=len(group))[group] == 1
    probability = _between_flanks(probability, is_rated & ~is_lone, family)
    return ids(np.where(is_lone, 0, np.maximum(np.rint(UNIT * probability), 1)))


def undisputed_copies(family: Family, column: Ids, confidence: Ints) -> Ids:
    """Return the sites that have a copy, and whose column no related row reaches unmasked."""
    copied, backbone = family.copied_sites, family.backbone
    if not len(copied):
        return copied
    row, width = backbone.sequence_of, column.max() + 1
    sure = np.bincount(row, confidence >= tuning.rating.sure * UNIT, len(backbone))
    is_related = sure >= np.minimum(tuning.rating.fewest_sure, backbone.lengths / 2)
    is_masked = backbone.codes >= len(backbone.alphabet.standard)
    voters = rows_reaching(column, backbone, is_related)[:width]
    voters = voters - np.bincount(column, is_masked & is_related[row], width)
    return ids(copied[voters[column[copied]] <= (is_related[row] & ~is_masked)[copied]])


def features_of(
    group: Ids,
    column: Ids,
    edges: Edges,
    pairs: Comparisons,
    family: Family,
    workers: Workers = ONE_THREAD,
) -> tuple[Floats, Flags]:
    """Return a row for each site, and which sites are unmasked and have a voter."""
    votes = votes_on(group, column, edges, pairs, family, workers)
    is_rated = (votes.voters > 0) & (family.codes < len(family.alphabet.standard))
    views = _Views(is_rated, group, family)
    voters, far = np.maximum(votes.voters, 1), np.maximum(votes.far, 1e-9)
    held, far_held, far_same = votes.kept / voters, votes.far_kept / far, votes.far_same / far
    share, beside = votes.kept / np.maximum(votes.offered, 1e-9), votes.far_beside / far
    # The fitted weights follow this order.
    named: dict[str, Doubles | float] = {
        "held by a voter": _logit(held),
        "held by a far voter": _logit(far_held),
        "share of its probability": _logit(share),
        "held by a voter beside it": _logit(votes.kept / np.maximum(votes.beside, 1)),
        "firm voters": votes.firm / voters,
        "voters beside it": votes.beside / voters,
        "far voters beside it": beside,
        "occupancy": views.occupancy(column),
        "identity": votes.same / voters,
        "distance of the voters": votes.distance / voters,
        "fewness of the voters": 1 / voters,
        "far held, in the group": _logit(views.in_group(far_held)),
        "share, in the group": _logit(views.in_group(share)),
        **{f"far held, within {n}": _logit(views.nearby(far_held, n)) for n in (3, 15)},
        **{f"share, within {n}": _logit(views.nearby(share, n)) for n in (3, 15)},
        **{f"far identity, within {n}": views.nearby(far_same, n) for n in (4, 15, 50)},
        "far voters beside, nearby": views.nearby(beside, 15),
        "identity beside, nearby": views.nearby(votes.same / np.maximum(votes.beside, 1), 15),
        "held, in the row": views.in_row(held),
        "unheld, in the family": views.in_family(held < 0.05),
        "held, in the family": views.in_family(held),
    }
    features = np.empty((len(group), len(named)), np.float32)
    for number, values in enumerate(named.values()):
        features[:, number] = values
    return features, is_rated


class _Views(NamedTuple):
    """Means over the rated sites around each site."""

    is_rated: Flags
    group: Ids
    family: Family

    def nearby(self, values: Doubles, width: int) -> Doubles:
        site, sequence = np.arange(len(values)), self.family.sequence_of
        start = np.maximum(site - width, self.family.starts[sequence])
        stop = np.minimum(site + width + 1, self.family.starts[sequence + 1])
        total, count = (np.append(0, np.cumsum(x)) for x in (values * self.is_rated, self.is_rated))
        return np.asarray((total[stop] - total[start]) / np.maximum(count[stop] - count[start], 1))

    def in_group(self, values: Doubles) -> Doubles:
        return self._by(self.group, values)

    def in_row(self, values: Doubles) -> Doubles:
        return self._by(self.family.sequence_of, values)

    def in_family(self, values: Doubles | Flags) -> float:
        return float(np.sum(values * self.is_rated)) / max(int(self.is_rated.sum()), 1)

    def occupancy(self, column: Ids) -> Doubles:
        """Of all the rows that reach a site's column, the share that is in its group."""
        return np.asarray(
            np.bincount(self.group)[self.group] / rows_reaching(column, self.family)[column]
        )

    def _by(self, label: Ids, values: Doubles) -> Doubles:
        total, count = (np.bincount(label, x) for x in (values * self.is_rated, self.is_rated))
        return np.asarray((total / np.maximum(count, 1))[label])


def _logit(share: Doubles) -> Doubles:
    share = np.clip(share, 0, 1)
    return np.asarray(np.log((share + 0.01) / (1.02 - share)) / 4)


def _between_flanks(probability: Doubles, is_rated: Flags, family: Family) -> Doubles:
    """A masked site, or one without a voter, is as sure as the less sure of its rated flanks."""
    rated, sites = np.flatnonzero(is_rated), np.flatnonzero(~is_rated)
    if len(rated):
        after = rated.searchsorted(sites)
        flanks = rated[np.clip([after - 1, after], 0, len(rated) - 1)]
        in_row = family.sequence_of[flanks] == family.sequence_of[sites]
        least = np.where(in_row, probability[flanks], 1).min(axis=0)
        probability[sites] = least * in_row.any(axis=0)
    return probability


@kernel
def _apply(
    weights: Doubles, output: Doubles, features: Floats, sums: Doubles, logit: Doubles
) -> None:
    """The sums run in a fixed order, which a matrix product would leave to the BLAS at hand."""
    for site in range(len(features)):
        for unit in range(len(sums)):
            sums[unit] = weights[-1, unit]
        for feature in range(features.shape[1]):
            for unit in range(len(sums)):
                sums[unit] += weights[feature, unit] * features[site, feature]
        logit[site] = output[-1]
        for unit in range(len(sums)):
            logit[site] += output[unit] * sums[unit] / (1 + abs(sums[unit]))
