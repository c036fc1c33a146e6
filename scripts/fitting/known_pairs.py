"""Pairs of sequences whose true matches are known, to train networks on.

A reference has few sequences, and a network would learn them by heart. So each homologue that comes
with a reference takes its columns from the reference sequence that it matches best.
"""

import csv
from collections import Counter
from collections.abc import Iterator
from multiprocessing import Pool
from pathlib import Path
from typing import NamedTuple
from zlib import crc32

import numpy as np
from samples import along, true_columns

from graphalign.algorithms.arrays import NONE, Doubles, Flags, Ids, Longs, blank, ids, spans
from graphalign.evidence.pairhmm.hmm import Model
from graphalign.evidence.pairhmm.ladder import Ladder, rungs_of, silent_sites
from graphalign.evidence.pairhmm.posteriors import matches_in
from graphalign.evidence.pairhmm.windows import windows_for
from graphalign.formats.sequences import read_sequences
from graphalign.model.family import Family
from graphalign.model.pairs import distinct_pairs
from graphalign.model.records import Record
from graphalign.runtime.workers import ONE_THREAD

DIVERGENCE = {"protein": 0.75, "rna": 0.5}
MOST_IDENTITY = {"protein": 0.5, "rna": 0.8}
SURE, LEAST_SHARE, MOST_HOMOLOGUES, MOST_LEADERS = 0.8, 0.6, 30, 3
FEWEST_KNOWN, LARGEST_TABLE, MOST_PAIRS = 10, 160_000, 100
LEFT_OUT = 8  # one group in so many


class Pair(NamedTuple):
    one: str  # the letters
    other: str
    first: Ids  # the positions of the true matches
    second: Ids
    family: str
    group: str  # of families that are left out together


class Corpus(NamedTuple):
    family: Family  # all the sequences
    number: dict[str, int]  # by letters
    model: Model
    pairs: list[Pair]
    weights: Doubles  # how often each is drawn
    is_left_out: Flags

    @classmethod
    def of(cls, pairs: list[Pair], molecule: str) -> "Corpus":
        """A pair of a large family is drawn less often."""
        letters = dict.fromkeys(side for pair in pairs for side in pair[:2])
        number = {each: n for n, each in enumerate(letters)}
        family = Family.in_order([Record(str(n), each) for each, n in number.items()], molecule)
        size = Counter(pair.family for pair in pairs)
        is_left_out = np.array([crc32(pair.group.encode()) % LEFT_OUT == 0 for pair in pairs])
        weights = np.array([size[pair.family] ** -0.6 for pair in pairs])
        return cls(family, number, typical_model(family), pairs, weights, is_left_out)

    def drawn(self, count: int, rng: np.random.Generator, left_out: bool = False) -> list[Pair]:
        bounds = np.cumsum(self.weights * (self.is_left_out == left_out))
        return [
            self.pairs[number] for number in bounds.searchsorted(bounds[-1] * rng.random(count))
        ]

    def sites_of(self, pairs: list[Pair]) -> tuple[Longs, Longs]:
        """Return the sites of each pair's two sequences, and their lengths."""
        sequences = [self.number[side] for pair in pairs for side in pair[:2]]
        lengths = self.family.lengths[sequences]
        return spans(self.family.starts[sequences], lengths), lengths


def typical_model(family: Family) -> Model:
    rung = int(rungs_of(DIVERGENCE[family.molecule]))
    return Ladder(family, {"trust": 1}, silent_sites(family)).at(rung)


def superposed(folder: Path) -> Iterator[Pair]:
    """Read the domains that SCOP puts in one superfamily. A fold is left out as a whole."""
    letters = {record.name: record.letters for record in read_sequences(folder / "domains.fa")}
    with (folder / "pairs.tsv").open() as table:
        for row in csv.DictReader(table, delimiter="\t"):
            one, other, family = (
                letters[row["first"]],
                letters[row["second"]],
                row["first_superfamily"],
            )
            matches = ids(along(row["path"], "P")).reshape(-1, 2)
            if len(matches) >= FEWEST_KNOWN and len(one) * len(other) <= LARGEST_TABLE:
                yield Pair(one, other, *matches.T, family, family.rpartition(".")[0])


def in_references(folder: Path, molecule: str) -> list[Pair]:
    with Pool() as pool:
        tasks = [(path, molecule) for path in sorted(folder.glob("ref/*.fa"))]
        return [pair for pairs in pool.starmap(_in_reference, tasks, 8) for pair in pairs]


def _in_reference(reference: Path, molecule: str) -> list[Pair]:
    family = Family.of(read_sequences(reference.parents[1] / "in" / reference.name), molecule)
    family, rng = family.distinct, np.random.default_rng(0)
    column, leader = _columns_and_leaders(family, reference, rng)
    one, other = np.nonzero(np.triu((leader != leader[:, None]) & (leader != NONE)))
    pairs = []
    for both in rng.permutation(np.column_stack([one, other])[leader[one] != NONE])[:MOST_PAIRS]:
        one, other = map(family.sites_of, both)
        shared, *matches = np.intersect1d(column[one], column[other], return_indices=True)
        first, second = ids(matches)[:, shared != NONE]
        same = family.codes[one][first] == family.codes[other][second]
        is_affordable = family.lengths[both].prod() <= LARGEST_TABLE
        if is_affordable and len(same) >= FEWEST_KNOWN and same.mean() <= MOST_IDENTITY[molecule]:
            letters = (family.records[sequence].letters for sequence in both)
            pairs.append(Pair(*letters, first, second, reference.stem, reference.stem))
    return pairs


def _columns_and_leaders(
    family: Family, reference: Path, rng: np.random.Generator
) -> tuple[Ids, Ids]:
    """Return each site's column in the core, and the row of the reference that gave it that."""
    column, in_core = true_columns(family, reference)
    is_known, model = column[family.starts[:-1]] != NONE, typical_model(family)
    column[~in_core] = NONE
    leader = np.where(is_known, np.arange(len(family)), NONE)
    candidates = rng.permutation(np.flatnonzero(is_known))[:MOST_LEADERS]
    for homologue in rng.permutation(np.flatnonzero(~is_known))[:MOST_HOMOLOGUES]:
        pairs = distinct_pairs(ids(candidates), ids([homologue] * len(candidates)))[0]
        first, second, probability = matches_in(
            windows_for(family, pairs, blank(0), ONE_THREAD), model
        )
        is_first = family.sequence_of[first] == homologue
        own, other = np.where(is_first, [first, second], [second, first])[:, probability > SURE]
        alike = family.sequence_of[other[family.codes[own] == family.codes[other]]]
        best = np.bincount(alike, minlength=1).argmax()
        own, other = (sites[family.sequence_of[other] == best] for sites in (own, other))
        if len(own) >= LEAST_SHARE * family.lengths[[homologue, best]].min():
            column[own], leader[homologue] = column[other], best
    return column, leader
