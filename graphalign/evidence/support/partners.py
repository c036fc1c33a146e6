"""Which pairs of sequences to compare, when there are too many to compare all.

The consistency transformation needs triangles, so partners come in cliques: one of close relatives,
and one spread over the whole family. Then the family is thinned to a representative of each
cluster, and those get cliques of their own, until so few are left that all their pairs are
compared. So an outlier has many partners, a member of a dense cluster has few, and a family just
over the limit loses almost nothing.
"""

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import NONE, Ids, Integers, ids
from graphalign.algorithms.forests import spanning_forest
from graphalign.algorithms.linkage import Clusters, average_linkage
from graphalign.evidence.support.containment import containers_of
from graphalign.evidence.words.holdings import Holdings
from graphalign.model.family import Family
from graphalign.model.graph import Comparisons
from graphalign.model.pairs import all_pairs, distinct_pairs
from graphalign.model.run import Run
from graphalign.tuning import Effort


def effort_for(family: Family, is_fast: bool = False) -> Effort:
    effort, spared = tuning.fast if is_fast else tuning.thorough, tuning.pairing.of_long
    if family.median_length < tuning.pairing.long:
        return effort
    return Effort._make([*map(min, effort, spared), *effort[len(spared) :]])


def effort_of(run: Run) -> Effort:
    return effort_for(run.family.backbone, run.settings.fast)


def most_pairs(count: int, effort: Effort) -> float:
    """Return about the most pairs that this many sequences can have compared."""
    thinning = tuning.pairing.thinning
    in_cliques = (effort.near + effort.far) / 2 * thinning / (thinning - 1)
    return count * (in_cliques + effort.nearest) + effort.all_pairs**2 / 2


def choose_pairs(family: Family, effort: Effort) -> Comparisons:
    count = len(family)
    if count <= effort.all_pairs:
        return all_pairs(count)
    holdings = Holdings(family, ids(range(count)), for_neighbours=True)
    neighbours, likeness = holdings.nearest(min(tuning.pairing.neighbours, count - 1))
    own = np.indices(neighbours.shape)[0]
    links, first = distinct_pairs(own.ravel(), neighbours.ravel())
    tree = average_linkage(count, links.one, links.other, likeness.ravel()[first])

    one, other = ([side[:, : effort.nearest].ravel()] for side in (own, neighbours))
    # Partial sequences need whole ones that contain them, or else an unbroken chain of overlaps.
    order = np.argsort(-likeness.ravel()[first], kind="stable")
    links = links.take(order[likeness.ravel()[first][order] >= tuning.pairing.overlapping])
    chain = links.take(spanning_forest(count, links.one, links.other))
    for these, those in (containers_of(family), (chain.one, chain.other)):
        one.append(these)
        other.append(those)
    for clique in _cliques(tree, likeness.sum(axis=1), effort):
        within = all_pairs(len(clique))
        one.append(clique[within.one])
        other.append(clique[within.other])
    return distinct_pairs(np.concatenate(one), np.concatenate(other))[0]


def _cliques(tree: Clusters, centrality: Integers, effort: Effort) -> list[Ids]:
    cliques, members = [], tree.order
    while len(members) > effort.all_pairs:
        spread = round(len(members) / effort.far)
        cliques += [members[offset::spread] for offset in range(spread)]
        cliques += np.array_split(members, round(len(members) / effort.near))
        members = _representatives(
            tree, centrality, max(len(members) // tuning.pairing.thinning, effort.all_pairs)
        )
    return [*cliques, members]


def _representatives(tree: Clusters, centrality: Integers, count: int) -> Ids:
    """Cut the tree into so many clusters, and return the most central sequence of each."""
    cluster = tree.cut_into(count)
    ranked = np.lexsort((-centrality[tree.order], cluster))
    representatives = tree.order[ranked[np.diff(cluster, prepend=NONE) > 0]]
    # Groups that no neighbour links stay apart, so there may be more clusters than were asked for.
    return ids(representatives[np.arange(count) * len(representatives) // count])
