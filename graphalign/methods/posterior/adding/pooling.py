"""Evidence for adding to a given alignment, whose rows are never compared with each other.

Their columns stand in for that: a match to one residue of a column supports the matches to all.
"""

import numpy as np

from graphalign.algorithms.arrays import NONE, Doubles, Flags, Floats, Ids, joint_keys
from graphalign.evidence.pairhmm.hmm import Matches
from graphalign.model.contraction import Contraction
from graphalign.model.family import Family
from graphalign.model.graph import Comparisons
from graphalign.model.pairs import pair_numbers, shorter_lengths

CLOSENESS = 3  # a row's weight grows with this power of its identity with the new sequence


def at_masks(matches: Matches, family: Family, contraction: Contraction) -> Flags:
    """A run of N or X matches anywhere. Left alone, it fills the columns between its flanks."""
    is_masked = np.zeros(family.site_count, bool)
    for mask in family.alphabet.mask.finditer(family.codes.tobytes()):
        is_masked[slice(*mask.span())] = True
    is_masked &= contraction.given_in == NONE
    return np.asarray(is_masked[matches.first] | is_masked[matches.second])


def pooled(
    matches: Matches, pairs: Comparisons, family: Family, contraction: Contraction
) -> Floats:
    """Give each match to the first given alignment the mean probability of its whole column.

    The mean is over all the rows that the newcomer was compared with. A column of a second
    alignment counts as one newcomer.
    """
    is_old = contraction.given_in == 0
    chosen = np.flatnonzero(is_old[matches.first] | is_old[matches.second])
    to_old = Matches._make(values[chosen] for values in matches)
    old = np.where(is_old[to_old.first], to_old.first, to_old.second)
    new, column = contraction.node[to_old.first + to_old.second - old], contraction.node[old]

    pair = pair_numbers(to_old.first, to_old.second, pairs, family)
    weight = _pair_weights(to_old, pair, pairs, family)
    by_sequence = sum(np.bincount(end, weight, len(family)) for end in (pairs.one, pairs.other))
    possible = np.bincount(contraction.node, np.asarray(by_sequence)[family.sequence_of])
    cell = np.unique(joint_keys(new, column), return_inverse=True)[1]
    probability = matches.probability.copy()
    probability[chosen] = np.bincount(cell, weight[pair] * to_old.probability)[cell] / possible[new]
    return probability


def _pair_weights(matches: Matches, pair: Ids, pairs: Comparisons, family: Family) -> Doubles:
    """A pair without a match has none."""
    same = family.codes[matches.first] == family.codes[matches.second]
    identical = np.bincount(pair, matches.probability * (same + 0.01), len(pairs))
    return np.asarray((identical / shorter_lengths(pairs, family)) ** CLOSENESS)
