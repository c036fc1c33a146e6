"""A family's pair model at every divergence, from copies to strangers.

Near pairs are scored by descent. As a pair grows distant, and as far as the family bears them out,
the scores of superposed structures take over, and the sources' features join in. Divergences are
rounded to the rungs of a ladder, so that the pairs on one rung share their tables.
"""

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from graphalign import tuning
from graphalign.algorithms.arrays import Doubles, Floats, Ids
from graphalign.evidence.pairhmm.descent import Descent
from graphalign.evidence.pairhmm.hmm import Model, Steps, portable
from graphalign.evidence.pairhmm.parameters import (
    SHARES,
    Parameters,
    Values,
    amino_acid_exchanges,
    fitted,
    kind_of,
)
from graphalign.model.alphabet import PROTEIN
from graphalign.model.family import Family
from graphalign.model.substitutions import builtin_matrix, standard_scores, with_ambiguity

RUNGS = np.array(
    [0.004, 0.012, 0.03, 0.06, 0.11, 0.18, 0.27, 0.37, 0.47, 0.56, 0.64, 0.71, 0.77, 0.83, 0.9]
)
MATRICES = {"gonnet": "GONNET1992", "johnson": "JOHNSON", "str": "STR"}
TRANSITIONS = np.roll(np.eye(4), 2, axis=0)
FAINTEST = 0.1  # features that weigh less are not worth their time

# Kyte and Doolittle's scale, scaled to lie between -1 and 1.
_KYTE_DOOLITTLE = {"A": 1.8, "R": -4.5, "N": -3.5, "D": -3.5, "C": 2.5, "Q": -3.5, "E": -3.5}
_KYTE_DOOLITTLE |= {"G": -0.4, "H": -3.2, "I": 4.5, "L": 3.8, "K": -3.9, "M": 1.9, "F": 2.8}
_KYTE_DOOLITTLE |= {"P": -1.6, "S": -0.8, "T": -0.7, "W": -0.9, "Y": -1.3, "V": 4.2}
HYDROPATHY = np.array([_KYTE_DOOLITTLE[letter] / 4.5 for letter in PROTEIN.standard])
RARE = np.array([letter in "WCHFY" for letter in PROTEIN.standard], float)


def rungs_of(divergence: ArrayLike) -> Ids:
    return np.asarray(np.sqrt(RUNGS[1:] * RUNGS[:-1]).searchsorted(divergence), np.int32)


def first_model(family: Family) -> Model:
    """Return the model that looks at a pair of which nothing is known."""
    tuned, alphabet = tuning.first_look, family.alphabet
    descent = _descent(family, 1, tuned.transitions, 1)
    distance = float(descent.distances(np.array(tuned.divergence)))
    odds = with_ambiguity(descent.odds(distance), alphabet)
    gap_factors = np.ones(family.site_count, np.float32)
    steps = Steps(*tuned[-len(Steps._fields) :])
    return Model(family.codes, gap_factors, portable(odds), steps, len(alphabet.standard))


def silent_sites(family: Family) -> Model:
    """Return a model for the sources to add to. Its odds will be factors on the letters'."""
    model = first_model(family)
    return model._replace(odds=np.ones_like(model.odds))


class Ladder:
    def __init__(
        self,
        family: Family,
        traits: Mapping[str, float],
        sites: Model,
        voices: Sequence[str] = (),
        parameters: Parameters | None = None,
    ) -> None:
        """`sites` has what the sources say, and `voices` names the weight of each feature."""
        parameters = parameters or fitted(kind_of(family))
        # Changes come in patches, and even near copies must not be parted for a run of them.
        blurred = np.maximum(RUNGS, parameters["blur"])
        measures = {"near": 0.75 - blurred, "time": np.log(np.log1p(-RUNGS) / np.log1p(-0.75))}
        # Terms that make room for the sources' features must go when those do.
        measures |= {} if len(sites.context) else {"context": 0, "codons": 0}
        self.value = value = Values(parameters, {**traits, **measures})
        self._alphabet, self._voices = family.alphabet, voices
        self.descent = _descent(
            family, value["exchanges"], np.exp(value["kappa"]), np.exp(value["variance"])
        )
        self._distances = self.descent.distances(blurred)
        self.sites = self.tempered(sites)

    def tempered(self, sites: Model) -> Model:
        """Heed what the sources say of gaps as far as the family bears it out."""
        gap_factors = portable(sites.gap_factors ** float(self.value["gap_places"]))
        return sites._replace(gap_factors=gap_factors)

    def at(self, rung: int) -> Model:
        """`match` is the logarithm of the letters' mean odds, whatever else shapes them."""

        def own(name: str) -> float:
            return float(np.broadcast_to(self.value[name], RUNGS.shape)[rung])

        alphabet, descent, sites = self._alphabet, self.descent, self.sites
        scores, lean = np.log(descent.odds(self._distances[rung])), np.zeros(sites.letters)
        if alphabet is PROTEIN:
            share, structural = own("structure"), own("same") * np.eye(sites.letters)
            structural += sum(own(name) * _scaled(matrix) for name, matrix in MATRICES.items())
            scores += share * (structural - scores)
            lean = share * (own("match_hydropathy") * HYDROPATHY + own("match_rare") * RARE)
        odds = _balanced(np.exp(own("sharpness")) * scores, descent.composition)
        odds = with_ambiguity(odds * np.exp(lean + lean[:, None]), alphabet)
        odds *= sites.odds ** own("substitution")
        odds *= np.exp(own("match")) / _mean_of(odds, descent.composition)
        steps = [own(n) if n in SHARES else np.exp(min(own(n), 0)) for n in Steps._fields]
        loudness = portable(np.array([own(voice) if voice else 1 for voice in self._voices], float))
        is_heard = np.any(abs(loudness) > FAINTEST)
        return sites._replace(
            odds=portable(odds),
            steps=Steps(*portable(np.array(steps)).tolist()),
            context=sites.context if is_heard else np.empty((0, 0), np.float32),
            loudness=loudness,
        )

    def nearness(self, divergence: Floats) -> Floats:
        """Return how much each pair counts in the support, beside the others."""
        time = -np.log1p(-np.minimum(divergence, RUNGS[-1]), dtype=float)
        typical = time[divergence < 1].sum() / max(np.sum(divergence < 1), 1) + RUNGS[3]
        return portable(np.exp(-self.value["nearness"] * time / typical))


def fair_log_odds(family: Family, models: Sequence[Model]) -> Floats:
    """Scale each model's odds to a mean of 1, so that chance alone gains nothing."""
    composition = family.alphabet.composition(family.codes)
    return portable(np.log([model.odds / _mean_of(model.odds, composition) for model in models]))


def _mean_of(odds: Floats | Doubles, composition: Doubles) -> float:
    letters = slice(len(composition))
    return float(np.sum(odds[letters, letters] * np.outer(composition, composition)))


def _descent(family: Family, power: float, kappa: float, spread: float) -> Descent:
    is_protein = family.alphabet is PROTEIN
    exchanges = amino_acid_exchanges() ** power if is_protein else 1 + (kappa - 1) * TRANSITIONS
    return Descent.of(exchanges, family.alphabet.composition(family.codes), spread)


@cache
def _scaled(matrix: str) -> Doubles:
    table = standard_scores(builtin_matrix(matrix), PROTEIN)
    return np.asarray(table / table.std())


def _balanced(log_odds: Doubles, composition: Doubles) -> Doubles:
    """Return odds under which each letter's mean against the family's composition is 1."""
    odds, scale = np.exp(log_odds), np.ones(len(log_odds))
    for _ in range(8):
        scale = np.sqrt(scale / (odds @ (scale * composition)))
    return odds * np.outer(scale, scale)
