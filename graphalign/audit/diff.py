"""What moved between two runs on the sequences that they share, and which decisions did it."""

import zlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from graphalign.algorithms.arrays import NONE, Flags, Ids, Longs, blank, joint_keys, runs_where
from graphalign.audit.curation import listing
from graphalign.audit.decisions import Register
from graphalign.audit.labels import Labels, counted
from graphalign.audit.walks import company
from graphalign.errors import InputError
from graphalign.formats.trees import newick
from graphalign.model.alignment import require_complete
from graphalign.model.given import GivenAlignment
from graphalign.model.run import Run


@dataclass(frozen=True)
class Stretch:
    """Neighbouring residues that changed partners, and the decisions of each run behind that."""

    sites: str
    letters: str
    old_columns: tuple[int, int]
    new_columns: tuple[int, int]
    lost: int
    gained: int
    old_decisions: tuple[int, ...]
    new_decisions: tuple[int, ...]


@dataclass(frozen=True)
class Difference:
    """`kept`, `lost` and `gained` count aligned pairs of residues."""

    kept: int
    lost: int
    gained: int
    causes: tuple[str, ...]  # the settings and constraints that differ
    moved: tuple[Stretch, ...]
    decisions: tuple[dict[str, Any], ...]  # as `cuts` lists them, with `run` and `changed`


class _Side:
    """One run, seen through the sites that both have, copies too. `site` is its own for each."""

    def __init__(self, run: Run, site: Ids) -> None:
        self.run, self.site, self.group = run, site, run.residues.group[site]

    def columns(self, sites: Longs) -> tuple[int, int]:
        column = self.run.residues.column[self.site[sites]]
        return int(column[0]) + 1, int(column[-1]) + 1


def diff(old_run: Run, new_run: Run) -> Difference:
    require_complete(old_run)
    require_complete(new_run)
    old, new = (
        _Side(*each)
        for each in zip((old_run, new_run), _shared_sites(old_run, new_run), strict=True)
    )
    _, cell = np.unique(joint_keys(old.group, new.group), return_inverse=True)
    stayed = company(cell)
    lost, gained = company(old.group) - stayed, company(new.group) - stayed
    stretches = _stretches(old, ~(_leads(cell, old.group) & _leads(cell, new.group)))
    changed = _changed_edges(old, new), _changed_edges(new, old)
    blamed = _decisions_at(old, changed[0], stretches), _decisions_at(new, changed[1], stretches)
    labels = Labels(old_run)
    moved = (
        Stretch(
            labels.segment(old.site[sites[0]], len(sites)),
            old_run.family.letters[old.site[sites[0]] : old.site[sites[-1]] + 1].upper(),
            old.columns(sites),
            new.columns(sites),
            int(lost[sites].sum()),
            int(gained[sites].sum()),
            *decisions,
        )
        for sites, *decisions in zip(stretches, *blamed, strict=True)
    )
    decisions = _told_decisions(old_run, changed[0], "old")
    decisions += _told_decisions(new_run, changed[1], "new")
    return Difference(
        kept=int(stayed.sum()) // 2,
        lost=int(lost.sum()) // 2,
        gained=int(gained.sum()) // 2,
        causes=(*_causes(old_run, new_run), *_told_unshared(old, new)),
        moved=tuple(sorted(moved, key=lambda stretch: -stretch.lost - stretch.gained)),
        decisions=tuple(sorted(decisions, key=lambda row: -row["changed"])),
    )


def _shared_sites(old: Run, new: Run) -> tuple[Ids, Ids]:
    """Sequences are matched by their residues, and among equal ones by name."""
    ours, theirs = (
        [(r.letters.upper(), name) for r, name in zip(family.records, family.names, strict=True)]
        for family in (old.family, new.family)
    )
    pairs: dict[int, int] = {}
    for size in (2, 1):
        taken, free = set(pairs.values()), defaultdict[tuple[str, ...], list[int]](list)
        for other in (each for each in range(len(theirs)) if each not in taken):
            free[theirs[other][:size]].append(other)
        for one, key in enumerate(ours):
            if one not in pairs and free[key[:size]]:
                pairs[one] = free[key[:size]].pop()
    if len(pairs) < min(2, max(len(ours), len(theirs))):
        raise InputError("the runs have fewer than two sequences in common; compare related runs")
    ones, others = np.transpose(sorted(pairs.items()))
    return old.family.sites_in(ones), new.family.sites_in(others)


def _told_unshared(old: _Side, new: _Side) -> Iterator[str]:
    for which, side in (("old", old), ("new", new)):
        family = side.run.family
        if own := np.count_nonzero(family.lengths) - len(np.unique(family.sequence_of[side.site])):
            yield f"{which}: {counted(own, 'sequence')} that the other lacks, left out here"


def _leads(cell: Longs, group: Ids) -> Flags:
    """Mark the largest part of each group that both runs have together. The rest is what moved."""
    order = np.argsort(-company(cell), kind="stable")
    _, first, number = np.unique(group[order], return_index=True, return_inverse=True)
    leads = np.empty(len(cell), bool)
    leads[order] = cell[order] == cell[order[first[number]]]
    return leads


def _stretches(side: _Side, moved: Flags) -> list[Longs]:
    sites = np.flatnonzero(moved)
    heads, _ = runs_where(rising=[sites], equal=[side.run.family.sequence_of[side.site[sites]]])
    return np.split(sites, heads)[1:]


def _changed_edges(side: _Side, other: _Side) -> Longs:
    """Return the edges that a decision acted on, and whose pair only one of the runs aligns."""
    edges, ours = side.run.edges, side.run.sites.group
    theirs = blank(side.run.family.site_count)
    theirs[side.run.family.original_site[side.site[::-1]]] = other.group[::-1]
    together = ours[edges.first] == ours[edges.second]
    differs = together != (theirs[edges.first] == theirs[edges.second])
    differs &= (theirs[edges.first] != NONE) & (theirs[edges.second] != NONE)
    # A refusal is no cause of a pair that is aligned in spite of it.
    return np.flatnonzero(differs & (edges.decision != NONE) & (together == edges.holds))


def _decisions_at(side: _Side, changed: Longs, stretches: list[Longs]) -> list[tuple[int, ...]]:
    """For each stretch: the decisions on its changed edges, those with most of them first."""
    edges = side.run.edges.take(changed)
    ends = np.concatenate([edges.first, edges.second])
    shape = side.run.family.distinct.site_count, max(len(side.run.decisions), 1)
    by_site = csr_array((np.ones(len(ends)), (ends, np.tile(edges.decision, 2))), shape=shape)
    found = []
    for sites in stretches:
        own = side.run.family.original_site[side.site[sites]]
        part = slice(by_site.indptr[own[0]], by_site.indptr[own[-1] + 1])
        decisions, number = np.unique(by_site.indices[part], return_inverse=True)
        counts = np.bincount(number, by_site.data[part])
        found.append(tuple((decisions[np.argsort(-counts, kind="stable")] + 1).tolist()))
    return found


def _told_decisions(run: Run, changed: Longs, which: str) -> list[dict[str, Any]]:
    register = Register(run)
    decisions, counts = np.unique(run.edges.decision[changed], return_counts=True)
    return [
        {"run": which, "changed": count, **register.row(decision)}
        for decision, count in zip(decisions.tolist(), counts.tolist(), strict=True)
    ]


def _causes(old: Run, new: Run) -> tuple[str, ...]:
    before, after = _terms(old), _terms(new)
    gone = [f"old: {term}" for term in before if term not in after]
    return *gone, *(f"new: {term}" for term in after if term not in before)


def _told_given(given: GivenAlignment) -> str:
    """The checksum tells two alignments of one size apart."""
    checksum = zlib.crc32(" ".join(sorted(given.cigars)).encode())
    kind = "assessed" if given.assessed else "given"
    return f"{kind} alignment of {len(given.rows)} rows and {given.width} columns ({checksum:08x})"


def _terms(run: Run) -> list[str]:
    """List what a run was asked to do."""
    matrix, label = run.settings.matrix, run.family.input_names.label
    settings = asdict(run.settings) | {"matrix": matrix and matrix.name}
    settings["type"] = run.family.molecule
    return [
        *(f"{name.replace('_', '-')} {value}" for name, value in settings.items()),
        *map(_told_given, run.constraints.given),
        *([f"tree {newick(run)}"] if run.tree else []),
        *(
            f"anchor {label(*anchor[:2], anchor.length)} {label(*anchor[2:4], anchor.length)}"
            for anchor in run.constraints.anchors
        ),
        *(
            f"{row['kind']} {row['first']} {row['second']}"
            for row in listing(run, as_ranges=True)
            if row["state"] == "applied"
        ),
    ]
