"""The pair model, as a run would adapt it to a family."""

from graphalign.evidence.gathering import Comparer
from graphalign.evidence.pairhmm.ladder import Ladder, rungs_of, silent_sites
from graphalign.model.pairs import all_pairs
from graphalign.runtime.workers import ONE_THREAD


def comparer_of(family):
    return Comparer.of(family, all_pairs(len(family)), ONE_THREAD)


def fitted_model(family):
    """Return the model of the letters alone, for the first pair."""
    comparer = comparer_of(family)
    ladder = Ladder(family, comparer.traits, silent_sites(family))
    return ladder.at(rungs_of(comparer.divergence[0]))
