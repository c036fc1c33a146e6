"""Measures the audit against reference alignments.

    python scripts/benchmarks/audit.py SET WHAT [--assessed PEER] [--every N]

pins     In each family, up to two stretches of five core pairs or more that are all wrong get one
         true pin each, in the middle. How many of the two neighbours on each side come right?
doubts   A doubt lies in the core if some pair of its rival has two core residues. It is an error if
         half of those pairs have a residue apart from its reference partner, and the rival is right
         if the reference has half of them. Of the first ten, the right ones are then pinned.
replicates  How often is a pair right, against the share of twenty replicates that hold it?
explain  Ten families, 1,000 pairs each: half at random, half of those that the pair HMM proposes.
"""

import argparse
import logging
import sys
from functools import partial
from itertools import islice
from multiprocessing import Pool
from pathlib import Path

import numpy as np
from accuracy import PEERS, kept_alignment

sys.path.append(str(Path(__file__).parents[1] / "fitting"))
from samples import true_columns

from graphalign.algorithms.arrays import (
    NONE,
    Doubles,
    Ids,
    Integers,
    blank,
    joint_keys,
    split_keys,
)
from graphalign.audit.compare import compare
from graphalign.audit.curation import with_pairs
from graphalign.audit.explain import Explainer
from graphalign.audit.labels import Labels
from graphalign.columns.confidence.doubts import doubts_in
from graphalign.evidence.gathering import Comparer
from graphalign.formats.sequences import read_records
from graphalign.methods import method_of
from graphalign.model.alignment import Alignment
from graphalign.model.run import Run
from graphalign.pipeline.execution import in_memory, realigning
from graphalign.pipeline.request import Request
from graphalign.runtime.workers import ONE_THREAD

SHORTEST_WRONG, PINS_PER_FAMILY, NEIGHBOURS = 5, 2, (-2, -1, 1, 2)
REPLICATES, BANDS = 20, 10


class Case:
    def __init__(self, path: Path, peer: str | None) -> None:
        request, self.reference = Request.of(), path.parents[1] / "ref" / path.name
        new = (
            request.assessing().new_run(kept_alignment(peer, path))
            if peer
            else request.new_run(path)
        )
        self.run = in_memory(new, ONE_THREAD)
        column, in_core = true_columns(self.run.family, self.reference)
        self.truth, self.column = np.where(in_core, column, NONE), self.run.residues.column
        family = self.run.family
        self.site_at = blank(len(family), self.truth.max() + 2)
        self.site_at[family.sequence_of[in_core], column[in_core]] = np.flatnonzero(in_core)

    def partner(self, sites: Ids, others: Ids) -> Ids:
        """Return each site's reference partner in the other's sequence, or NONE."""
        return self.site_at[self.run.family.sequence_of[others], self.truth[sites]]

    def pinned(self, pairs: Integers) -> Run:
        labels = Labels(self.run)
        run = with_pairs(self.run, "pin", [labels[site].label for site in pairs.ravel()])
        return in_memory(realigning(run, ""), ONE_THREAD)

    def score(self, run: Run) -> Doubles:
        return np.array(compare(Alignment.of(run).records, read_records(self.reference))[:2])


def pins(case: Case) -> list[list[float]]:
    family, middles, rows = case.run.family.distinct, [], []
    for one, other in zip(*np.triu_indices(len(family), 1), strict=True):
        pairs = case.site_at[[one, other]].T
        pairs = pairs[(pairs != NONE).all(axis=1) & (np.ptp(case.column[pairs], axis=1) > 0)]
        runs = np.split(pairs, np.flatnonzero((np.diff(pairs, axis=0) != 1).any(axis=1)) + 1)
        middles += [run[len(run) // 2] for run in runs if len(run) >= SHORTEST_WRONG]
    for pair in np.random.default_rng(0).permutation(middles)[:PINS_PER_FAMILY]:
        new, labels = case.pinned(pair), Labels(case.run)
        sites = np.array([Labels(new).site(labels[site].label) for site in pair])
        right = np.mean([np.ptp(new.residues.column[sites + step]) == 0 for step in NEIGHBOURS])
        rows.append([100 * right, *(case.score(new) - case.score(case.run))])
    return rows


def doubts(case: Case) -> list[list[float]]:
    found, accepted, in_core, errors, cured = doubts_in(case.run)[:10], [], 0, 0, 0
    for doubt in found:
        here, there = doubt.stretches[:, (case.truth[doubt.stretches] != NONE).all(axis=0)]
        if len(here):
            partners = np.array([case.partner(here, there), case.partner(there, here)])
            is_apart = (partners != NONE) & (case.column[partners] != case.column[[here, there]])
            is_error, is_right = (
                is_apart.any(axis=0).mean() >= 0.5,
                np.mean(partners[0] == there) >= 0.5,
            )
            in_core, errors, cured = in_core + 1, errors + is_error, cured + is_right
            accepted += [doubt.stretches.T] * bool(is_right)
    after = case.pinned(np.concatenate(accepted)) if accepted else case.run
    return [[len(found), in_core, errors, cured, *case.score(case.run), *case.score(after)]]


def explain(case: Case) -> list[list[float]]:
    run, rng, rows = case.run, np.random.default_rng(0), []
    family, pairs = run.family.backbone, run.compared_pairs
    first, second, probability = Comparer.of(family, pairs, ONE_THREAD).gather(ONE_THREAD).matches
    own = dict(zip(zip(first.tolist(), second.tolist(), strict=True), probability, strict=True))
    asked = np.column_stack([first, second])[rng.integers(len(first), size=500)].tolist()
    asked += np.sort(rng.integers(family.site_count, size=(500, 2))).tolist()
    explainer = Explainer(run)
    for one, other in asked:
        answer, true = explainer.pair(one, other), own.get((one, other), 0)
        said = answer.evidence and answer.evidence.own
        is_wrong = abs(said - true) > 0.001 if said else true * 1000 >= run.recorded_from
        rows.append([is_wrong or "no evidence" in str(answer), answer.verdict == "outvoted"])
    return rows


def replicates(case: Case) -> list[list[float]]:
    """In some pairs of rows, count the pairs with a core residue that any replicate holds."""
    family, rng, sums = case.run.family.distinct, np.random.default_rng(0), np.zeros((3, BANDS))
    drawn = islice(method_of(case.run).replicates(case.run, ONE_THREAD), REPLICATES)
    columns = [run.residues.column for run in drawn]
    for _ in range(30):
        rows = rng.choice(len(family), 2, replace=False)
        one, other = map(family.sites_in, rows[:, None])
        shared = (np.intersect1d(each[one], each[other], True, True)[1:] for each in columns)
        keys = np.concatenate([joint_keys(one[here], other[there]) for here, there in shared])
        keys, count = np.unique(
            keys[case.truth[list(split_keys(keys))].max(axis=0) != NONE], return_counts=True
        )
        is_right, band = (
            np.equal(*case.truth[list(split_keys(keys))]),
            (count - 1) * BANDS // REPLICATES,
        )
        sums += [np.bincount(band, each, BANDS) for each in (None, count / REPLICATES, is_right)]
    return sums.T.tolist()


def measured(name: str, peer: str | None, path: Path) -> list[list[float]]:
    return MEASURES[name](Case(path, peer))


MEASURES = {each.__name__: each for each in (pins, doubts, replicates, explain)}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("set", type=Path)
    parser.add_argument("what", choices=MEASURES)
    parser.add_argument("--assessed", choices=PEERS, metavar="PEER", help="audit its alignments")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every Nth family")
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    paths = sorted((options.set / "in").glob("*.fa"))[:: options.every]
    paths = paths[:: -(-len(paths) // 10)] if options.what == "explain" else paths
    with Pool() as pool:
        results = pool.map(partial(measured, options.what, options.assessed), paths, 1)
    rows = np.array([row for result in results for row in result], float)
    if options.what == "pins":
        told = "{:.1f}% of the neighbours come right; SP {:+.2f}, TC {:+.2f}"
        print(f"{len(rows)} pins:", told.format(*rows.mean(axis=0)))
        print(f"{np.mean(rows[:, 1] < 0):.1%} of them lower SP")
    elif options.what == "replicates":
        pairs, held, right = rows.reshape(-1, BANDS, 3).sum(axis=0).T
        print("share of replicates: share right (pairs)")
        print(*map("{:.3f}: {:.3f} ({:.0f})".format, held / pairs, right / pairs, pairs), sep="; ")
    elif options.what == "doubts":
        listed, in_core, errors, cured = rows[:, :4].sum(axis=0)
        print(
            f"{listed:.0f} doubts, {in_core:.0f} in the core; {errors / in_core:.0%} of those are"
        )
        print(f"errors, and for {cured / errors:.0%} of these the rival is right")
        print("SP / TC {:.2f} / {:.2f}, then {:.2f} / {:.2f}".format(*rows[:, 4:].mean(axis=0)))
    else:
        wrong, outvoted = rows.sum(axis=0)
        print(f"of {len(rows)} answers, {wrong:.0f} are contradictory and {outvoted:.0f} outvoted")


if __name__ == "__main__":
    main()
