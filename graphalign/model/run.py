"""A run: the input, the graph so far, and every decision taken on it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from graphalign.algorithms.arrays import NONE, UNIT, Ids, Integers, different, ids, joint_keys
from graphalign.model.constraints import Constraints
from graphalign.model.contraction import Contraction
from graphalign.model.decisions import Decisions, Effects
from graphalign.model.family import Family
from graphalign.model.graph import (
    Bands,
    ByLetters,
    Candidates,
    Comparisons,
    Distances,
    Edges,
    Fragments,
    Outvoted,
    Segments,
    Sites,
    Successions,
)
from graphalign.model.optimum import Optimum
from graphalign.model.pairs import all_pairs
from graphalign.model.residues import Locator, Residues
from graphalign.model.settings import Settings
from graphalign.model.table import Table
from graphalign.model.trees import Tree

NEW = "new"
COMPLETE = "complete"
STAGES = (NEW, "fragments", "components", "cuts", "successions", "paths", "completion", COMPLETE)


class Heard(NamedTuple):
    """A source of evidence that `by_letters` leaves out."""

    name: str
    credit: str
    sequences: tuple[int, ...]  # those of the backbone that it knew


@dataclass(frozen=True)
class Run:
    """Never changed in place: each stage returns a new run that shares the untouched arrays."""

    family: Family
    settings: Settings
    constraints: Constraints
    sites: Sites  # one row for each site of `family.backbone`
    stage: str = NEW  # the last one finished
    comparisons: Comparisons = field(default_factory=Comparisons)
    distances: Distances = field(default_factory=Distances)
    bands: Bands = field(default_factory=Bands)
    fragments: Fragments = field(default_factory=Fragments)
    edges: Edges = field(default_factory=Edges)
    outvoted: Outvoted = field(default_factory=Outvoted)
    by_letters: ByLetters = field(default_factory=ByLetters)
    candidates: Candidates = field(default_factory=Candidates)
    successions: Successions = field(default_factory=Successions)
    decisions: Decisions = field(default_factory=Decisions)
    effects: Effects = field(default_factory=Effects)
    segments: Segments = field(default_factory=Segments)
    # Every match whose own probability reached this is an edge or is outvoted. 0 if none is known.
    recorded_from: int = 0
    sources: tuple[Heard, ...] = ()
    traits: Mapping[str, float] = field(default_factory=dict)  # how the family was found to evolve
    tree: Tree | None = None  # for the method `tree`
    optimum: Optimum | None = None  # of a classic method, once it has finished
    parent: str | None = None  # the run that this one realigns
    curation: Constraints = field(default_factory=Constraints)  # pins and bans for the next run
    # Versions and stage times: all that may differ between two runs on the same input.
    provenance: Mapping[str, Any] = field(default_factory=dict, compare=False)

    @classmethod
    def new(cls, family: Family, settings: Settings, constraints: Constraints) -> "Run":
        sites = Sites.of(confidence=np.zeros(family.backbone.site_count))
        return cls(family, settings, constraints, sites)

    @property
    def is_complete(self) -> bool:
        return self.stage == COMPLETE

    @property
    def inherits(self) -> bool:
        """Does it keep its parent's columns, away from the pins and bans?"""
        return bool(self.sites.inherited.max(initial=NONE) != NONE)

    @cached_property
    def contraction(self) -> Contraction:
        return Contraction.of(self.family, self.constraints.given)

    @cached_property
    def locator(self) -> Locator:
        least = round(self.settings.min_confidence * UNIT)
        return Locator(self.family, self.sites, self.segments, least)

    @cached_property
    def residues(self) -> Residues:
        """Of every site. What aligns a huge family asks the locator for a few rows at a time."""
        return self.locator.residues()

    def sites_at(self, sites: Integers) -> Sites:
        """Take any sites of the family. A copy's show what their original's do."""
        original, own = self.family.original_site[sites], self.residues
        known = self.sites.take(np.minimum(original, len(self.sites) - 1))
        blanks = {name: kind.default for name, kind in Sites.kinds().items()}
        known = known.updated(original >= len(self.sites), **blanks)
        confidence = np.where(original < len(self.sites), known.confidence, own.confidence[sites])
        return known.having(column=own.column[sites], group=own.group[sites], confidence=confidence)

    def is_follower(self, site: int) -> bool:
        return bool(self.family.original_site[site] >= len(self.sites))

    @property
    def compared_pairs(self) -> Comparisons:
        """A run that compared all pairs does not list them."""
        is_listed = len(self.comparisons) or self.constraints.fixed
        return self.comparisons if is_listed else all_pairs(len(self.family.backbone))

    @cached_property
    def anchor_fragments(self) -> Ids:
        """The fragments that a pin or an anchor proposed."""
        return ids(different(self.edges.fragment[self.edges.is_anchor]))

    def has_passed(self, stage: str) -> bool:
        return STAGES.index(self.stage) >= STAGES.index(stage)

    def proposing(self, fragments: Fragments, edges: Edges) -> "Run":
        """Add fragments and their edges, whose `fragment` counts from the first new one."""
        if len(self.fragments):
            edges = edges.having(fragment=edges.fragment + len(self.fragments))
        return replace(self, fragments=self.fragments + fragments, edges=self.edges + edges)

    def deciding(self, decisions: Decisions, effects: Effects) -> "Run":
        """Add decisions and apply their effects, whose `decision` counts from the first new one."""
        if not len(decisions):
            return self
        if np.any(np.diff(effects.decision) < 0) or np.any(np.diff(effects.edge) < 0):
            keys = joint_keys(effects.decision, effects.edge)
            effects = effects.take(np.argsort(keys))
        effects = effects.having(decision=effects.decision + len(self.decisions))
        return replace(
            self,
            decisions=self.decisions + decisions,
            effects=self.effects + effects,
            edges=self.edges.updated(effects.edge, fate=effects.fate, decision=effects.decision),
        )


TABLES: dict[str, type[Table]] = {
    part.name: part.type
    for part in fields(Run)
    if isinstance(part.type, type) and issubclass(part.type, Table)
}
