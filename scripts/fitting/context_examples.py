"""Pairs of proteins with a known alignment, to train the context network on.

A reference has few sequences, and a network would learn them by heart. So each homologue that comes
with a reference takes its columns from the reference sequence that it matches best.
"""

import pickle
import tempfile
from collections.abc import Sequence
from hashlib import sha256
from multiprocessing import Pool
from pathlib import Path
from typing import NamedTuple

import numpy as np
from samples import true_columns

from graphalign.algorithms.arrays import NONE, Codes, Floats, Ids, blank, ids
from graphalign.evidence.pairhmm.hmm import Steps
from graphalign.evidence.pairhmm.ladder import Ladder, rungs_of, silent_sites
from graphalign.evidence.pairhmm.posteriors import matches_in
from graphalign.evidence.pairhmm.windows import windows_for
from graphalign.evidence.sources.context import gap_rule
from graphalign.formats.sequences import read_sequences
from graphalign.model.family import Family
from graphalign.model.pairs import distinct_pairs
from graphalign.runtime.workers import ONE_THREAD

UNRELATED = -2  # in place of a column: the residue is known to have no partner
MOTIF_SETS = ("irmbase",)
DIVERGENCE = 0.75
SURE, LEAST_SHARE, MOST_HOMOLOGUES, MOST_LEADERS = 0.8, 0.6, 60, 6
MOST_IDENTITY, FEWEST_KNOWN, LARGEST_TABLE, MOST_PAIRS = 0.5, 10, 400_000, 300


class Example(NamedTuple):
    """A family, under the model for the letters of a typical distant pair."""

    codes: Codes
    starts: Ids
    column: Ids  # by site, in the core of the reference; NONE where that is not known
    pairs: Ids  # the sequences that are worth comparing
    odds: Floats
    gap_factors: Floats
    steps: Steps

    def sites_of(self, sequence: int) -> slice:
        return slice(*self.starts[sequence : sequence + 2])


def examples_from(references: Sequence[Path]) -> list[Example]:
    digest = sha256(b"".join(map(Path.read_bytes, [Path(__file__), *references]))).hexdigest()
    kept = Path(tempfile.gettempdir(), f"graphalign-examples-{digest[:16]}")
    if not kept.exists():
        with Pool() as pool:
            kept.write_bytes(pickle.dumps(pool.map(example_from, references, 8)))
    return pickle.loads(kept.read_bytes())


def example_from(reference: Path) -> Example:
    family = Family.of(read_sequences(reference.parents[1] / "in" / reference.name), "protein")
    family, rng = family.distinct, np.random.default_rng(0)
    column, in_core = true_columns(family, reference)
    is_known = column[family.starts[:-1]] != NONE
    column[~in_core] = UNRELATED if reference.parts[-3] in MOTIF_SETS else NONE
    model = Ladder(family, {}, silent_sites(family)).at(int(rungs_of(DIVERGENCE)))
    model = model._replace(gap_factors=np.exp(gap_rule(family), dtype=np.float32))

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

    one, other = np.nonzero(np.triu((leader != leader[:, None]) & (leader != NONE)))
    pairs = rng.permutation(np.column_stack([one, other])[leader[one] != NONE])[:MOST_PAIRS]
    pairs = pairs[[_is_instructive(pair, column, family) for pair in pairs]]
    return Example(
        family.codes, family.starts, column, pairs, model.odds, model.gap_factors, model.steps
    )


def _is_instructive(pair: Ids, column: Ids, family: Family) -> bool:
    one, other = map(family.sites_of, pair)
    shared, here, there = np.intersect1d(column[one], column[other], return_indices=True)
    same = (family.codes[one][here] == family.codes[other][there])[shared >= 0]
    is_affordable = family.lengths[pair].prod() <= LARGEST_TABLE
    return bool(is_affordable and len(same) >= FEWEST_KNOWN and same.mean() <= MOST_IDENTITY)
