"""Small families whose true matches are known, to fit the pair model on.

References are trimmed to their common ends, and users' sequences are not. So some samples get
foreign or missing ends, and some are cut into motifs that lie in unrelated sequence.
"""

import csv
import random
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import Flags, Ids, blank
from graphalign.formats.sequences import read_records, read_sequences
from graphalign.model.family import Family

ROWS, FEWEST_ROWS = 8, 6
FOREIGN = 100  # the mean length of a foreign end
Pairs = list[tuple[int, int]]


class Sample(NamedTuple):
    """Lower-case letters lie where the reference is unsure."""

    rows: list[str]
    matches: dict[tuple[int, int], Pairs]  # by two rows, if they are known: positions in each

    def identity(self) -> float:
        rows = self.rows
        return fmean(
            rows[a][i] == rows[b][j] for (a, b), pairs in self.matches.items() for i, j in pairs
        )

    def in_codons(self) -> "Sample":
        return self.rebuilt([list(range(0, len(row), 3)) for row in self.rows])

    def rebuilt(self, plans: list[list[int | str]]) -> "Sample":
        """Make each row anew from its own positions and from new letters."""
        rows = [
            "".join(part if isinstance(part, str) else row[part] for part in plan)
            for row, plan in zip(self.rows, plans, strict=True)
        ]
        new = [{part: at for at, part in enumerate(plan)} for plan in plans]
        matches = {
            (a, b): [(new[a][i], new[b][j]) for i, j in pairs if i in new[a] and j in new[b]]
            for (a, b), pairs in self.matches.items()
        }
        return Sample(rows, matches)


def true_columns(family: Family, reference: Path) -> tuple[Ids, Flags]:
    """Return each site's column in the reference, if any, and whether it lies in the core."""
    rows = {record.name: np.array(list(record.letters)) for record in read_records(reference)}
    column, core = blank(family.site_count), np.zeros(family.site_count, bool)
    for sequence, record in enumerate(family.records):
        if record.name not in rows:
            continue
        places = np.flatnonzero(~np.isin(rows[record.name], list("-.")))
        column[family.sites_of(sequence)] = places
        core[family.sites_of(sequence)] = np.char.isupper(rows[record.name][places])
    return column, core


def from_reference(path: Path, rng: random.Random) -> Sample:
    """Take some rows of a reference, and if those are few, some of the homologues in its in/."""
    known = {record.name: record.letters.replace(".", "-") for record in read_records(path)}
    gapped = rng.sample(list(known.values()), min(len(known), ROWS))
    records = read_sequences(path.parents[1] / "in" / path.name)
    others = [record.letters for record in records if record.name not in known]
    others = rng.sample(others, min(len(others), max(FEWEST_ROWS - len(gapped), 0)))
    columns = [[at for at, letter in enumerate(row) if letter != "-"] for row in gapped]
    position = [{column: at for at, column in enumerate(own)} for own in columns]
    matches = {
        (a, b): [(i, position[b][c]) for c, i in position[a].items() if c in position[b]]
        for a, b in combinations(range(len(gapped)), 2)
    }
    return Sample([row.replace("-", "") for row in gapped] + others, matches)


def from_superposed_pairs(folder: Path, rng: random.Random) -> Iterator[Sample]:
    """Of each superfamily, take the domain with the most partners, and some of those."""
    letters = {record.name: record.letters for record in read_sequences(folder / "domains.fa")}
    paths, partners = {}, defaultdict(lambda: defaultdict(list))
    with (folder / "pairs.tsv").open() as table:
        for row in csv.DictReader(table, delimiter="\t"):
            paths[row["first"], row["second"]] = row["path"]
            if row["first_superfamily"] == row["second_superfamily"]:
                partners[row["first_superfamily"]][row["first"]].append(row["second"])
                partners[row["first_superfamily"]][row["second"]].append(row["first"])
    for of_domain in partners.values():
        centre, others = max(of_domain.items(), key=lambda item: len(item[1]))
        names = sorted([centre, *rng.sample(others, min(len(others), FEWEST_ROWS - 1))])
        matches = {
            (a, b): along(paths[one, other], "PM")
            for a, one in enumerate(names)
            for b, other in enumerate(names)
            if (one, other) in paths
        }
        yield Sample([letters[name] for name in names], matches)


def along(path: str, kinds: str) -> Pairs:
    """A path's P is a close pair, M a distant one, and D or I a residue of one side only."""
    pairs, i, j = [], 0, 0
    for step in "".join(int(count) * kind for count, kind in re.findall(r"(\d+)(\D)", path)):
        pairs += [(i, j)] * (step in kinds)
        i, j = i + (step != "I"), j + (step != "D")
    return pairs


def with_ragged_ends(sample: Sample, donors: list[str], rng: random.Random) -> Sample:
    """A row may lack an end, or go on into a piece of some donor."""

    def foreign() -> str:
        length = int(rng.expovariate(1 / FOREIGN)) * (rng.random() < share)
        return "".join(rng.sample(donors, 8)).upper()[-1 - length : -1]

    share, plans = rng.uniform(0.1, 0.7), []
    for row in sample.rows:
        head, tail = foreign(), foreign()
        start, cut = (
            rng.randrange(len(row) // 4) * (not end and rng.random() < share / 2)
            for end in (head, tail)
        )
        plans.append([*head, *range(start, len(row) - cut), *tail])
    return sample.rebuilt(plans)


def with_stranger(sample: Sample, rng: random.Random) -> Sample:
    count, letters = len(sample.rows), sample.rows[0].upper()
    unmatched = {(row, count): [] for row in range(count)}
    stranger = "".join(rng.sample(letters, len(letters)))
    return Sample([*sample.rows, stranger], sample.matches | unmatched)


def as_motifs(sample: Sample, rng: random.Random) -> Sample:
    """Keep a few stretches of the first row, and what the others have there."""
    pool, count, plans = "".join(sample.rows), rng.randint(1, 3), []
    length = min(rng.randint(20, 60), len(sample.rows[0]) // count)
    for row in range(min(len(sample.rows), FEWEST_ROWS)):
        pairs = sample.matches[0, row] if row else [(at, at) for at in range(count * length)]
        plan = [*rng.choices(pool, k=rng.randrange(250 // count))]
        for motif in range(count):
            own = [j for i, j in pairs if i // length == motif]
            plan += range(min(own, default=0), max(own, default=-1) + 1)
            plan += rng.choices(pool, k=rng.randrange(20, 250 // count))
        plans.append(plan)
    matches = {rows: pairs for rows, pairs in sample.matches.items() if max(rows) < len(plans)}
    return Sample(sample.rows[: len(plans)], matches).rebuilt(plans)
