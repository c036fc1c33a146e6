"""Evidence for adding to a given alignment, whose rows are never compared with each other.

Their columns stand in for that: a match to one residue of a column supports the matches to all.
"""

import numpy as np

from graphalign.algorithms.arrays import NONE, Flags, Floats, ids
from graphalign.columns.ballots import Ballots, votes_of
from graphalign.evidence.pairhmm.blocks import Blocks
from graphalign.evidence.pairhmm.hmm import Matches
from graphalign.model.contraction import Contraction
from graphalign.model.family import Family


def at_masks(matches: Matches, family: Family, contraction: Contraction) -> Flags:
    """A run of N or X matches anywhere. Left alone, it fills the columns between its flanks."""
    is_masked = np.zeros(family.site_count, bool)
    for mask in family.alphabet.mask.finditer(family.codes.tobytes()):
        is_masked[slice(*mask.span())] = True
    is_masked &= contraction.given_in == NONE
    return np.asarray(is_masked[matches.first] | is_masked[matches.second])


def pooled(matches: Matches, family: Family, contraction: Contraction) -> Floats:
    """Give each match to the first given alignment the mean probability of its whole column.

    The mean is over all the rows that the newcomer was compared with. A column of a second
    alignment counts as one newcomer.
    """
    is_old = contraction.given_in == 0
    chosen = np.flatnonzero(is_old[matches.first] | is_old[matches.second])
    to_old = Matches._make(values[chosen] for values in matches)
    old = np.where(is_old[to_old.first], to_old.first, to_old.second)
    new, blocks = to_old.first + to_old.second - old, Blocks.of(to_old, family)
    blocks = blocks.take(np.argsort(blocks.start))
    head, node = new[blocks.start], contraction.node
    weight = votes_of(blocks, contraction.family.sequence_of[node[head]], to_old, family)
    possible = np.bincount(family.sequence_of[head], weight, len(family))[family.sequence_of]
    votes = ids(to_old.probability * weight.repeat(blocks.stop - blocks.start))
    ballots, cast = Ballots.of(node[new], old, votes, node)
    probability = matches.probability.copy()
    probability[chosen] = ballots.votes[cast] / np.bincount(node, possible)[node[new]]
    return probability
