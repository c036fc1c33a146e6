"""One round of fragment evidence: the heaviest chain for every pair, in what is still open."""

from functools import partial
from itertools import product

import numpy as np

from graphalign.algorithms.arrays import NONE, Codes, Ids, Longs, batches, scratch
from graphalign.evidence.fragments.chain import Block, Scorer, Workspace, heaviest_chain, list_chain
from graphalign.evidence.fragments.weights import weighting
from graphalign.model.alphabet import NUCLEIC, PROTEIN
from graphalign.model.family import Family
from graphalign.model.frontiers import Frontiers, open_range
from graphalign.model.graph import Fragments
from graphalign.model.pairs import all_pairs
from graphalign.model.settings import Settings
from graphalign.runtime.jit import helper, kernel
from graphalign.runtime.workers import Workers

CELLS_PER_TASK = 2e7


def scorer_for(family: Family, settings: Settings, later_round: bool = False) -> Scorer:
    if settings.translate:
        return Scorer.of(codon_codes(family), 3, weighting(settings, PROTEIN, later_round))
    return Scorer.of(family.codes, 1, weighting(settings, family.alphabet, later_round))


class ChainFinder:
    """Finds chains round after round, passing over pairs whose open area has not changed."""

    def __init__(self, family: Family, scorer: Scorer, workers: Workers) -> None:
        self._scorer, self._workers = scorer, workers
        pairs = all_pairs(len(family))
        self._pairs = np.column_stack([pairs.one, pairs.other])
        self._lengths = family.lengths[self._pairs].astype(np.int64)
        self._open_area = np.full(len(self._pairs), NONE, np.int64)

    def find(self, frontiers: Frontiers) -> Fragments:
        """Return the fragments of all chains, sorted by pair of sequences, then by position."""
        area = np.where(self._open_area == NONE, self._lengths.prod(axis=1), self._open_area)
        parts = batches(area + 20 * self._lengths[:, 0], CELLS_PER_TASK)
        tasks = [(self._pairs[part], self._lengths[part], self._open_area[part]) for part in parts]
        found = self._workers.spread(partial(_search, frontiers, self._scorer), tasks, "fragments")
        for part, (_, still_open) in zip(parts, found, strict=True):
            self._open_area[part] = still_open
        return Fragments.joined([fragments for fragments, _ in found])


def _search(
    frontiers: Frontiers, scorer: Scorer, task: tuple[Ids, Longs, Longs]
) -> tuple[Fragments, Longs]:
    """Take pairs, their lengths and their last open areas. Return fragments and the new areas."""
    pairs, lengths, last_area = task
    longest = int(lengths.max())
    found = np.empty((lengths.min(axis=1).sum(), 4), np.int64)
    links, count = 16 * (longest + 1), NONE
    while count == NONE:
        area, space = last_area.copy(), Workspace.of(longest, scorer, links)
        count = _chains(frontiers, pairs, area, scratch(2, longest), scorer, space, found)
        links *= 4
    first, second, length, weight = found[:count].T.copy()
    chains = Fragments.of(first=first, second=second, length=length, weight=weight, priority=weight)
    return chains, area


@kernel
def _chains(
    frontiers: Frontiers,
    pairs: Ids,
    open_area: Longs,
    bounds: Ids,
    scorer: Scorer,
    space: Workspace,
    found: Longs,
) -> int:
    """Write a row of `found` for each fragment. Return their number, or NONE if links run out."""
    low, high, count = bounds[0], bounds[1], 0
    for pair in range(len(pairs)):
        start, stop = frontiers.starts[pairs[pair, 0]], frontiers.starts[pairs[pair, 0] + 1]
        area = 0
        for row in range(stop - start):
            low[row], high[row] = open_range(frontiers, start + row, pairs[pair, 1])
            area += max(0, high[row] - low[row])
        if area == open_area[pair]:
            continue
        open_area[pair] = area
        top = 0
        while top < stop - start:
            bottom = _block_end(low, high, top, stop - start)
            if low[top] < high[top]:
                block = Block(start + top, low[top:bottom], high[top:bottom])
                last = heaviest_chain(block, scorer, space)
                if last == NONE:
                    return NONE
                count = list_chain(space.links, last, found, count)
            top = bottom
    return count


@helper
def _block_end(low: Ids, high: Ids, top: int, rows: int) -> int:
    """Return the first row that no fragment through the rows from `top` on can reach."""
    row = top + 1
    while row < rows and low[row - 1] < high[row - 1] >= low[row] and low[row] < high[row]:
        row += 1
    return row


def codon_codes(family: Family) -> Codes:
    """Return for each site the amino acid of the codon that ends there, or the unknown code."""
    from Bio.Data.CodonTable import standard_dna_table

    codons = map("".join, product(NUCLEIC.standard + "N", repeat=3))
    letters = "".join(standard_dna_table.forward_table.get(codon, "X") for codon in codons)
    bases = np.pad(np.minimum(family.codes, 4), (2, 0))
    codes = PROTEIN.encode(letters).reshape(5, 5, 5)[bases[:-2], bases[1:-1], bases[2:]]
    codes[family.position_of < 2] = len(PROTEIN.letters) - 1
    return np.asarray(codes)
