"""What the pipeline needs of a store, and the store that needs nothing."""

from typing import Protocol

from graphalign.consistency.components import components
from graphalign.consistency.succession import tangles
from graphalign.model.arrays import NONE, Ids
from graphalign.model.run import Run


class Store(Protocol):
    """Keeps one run. Its questions are about the run as last committed."""

    def commit(self, run: Run) -> None:
        """Keep the result of a stage."""

    def components(self) -> Ids:
        """Label each site with the lowest that kept edges with a level connect it to."""

    def tangles(self) -> Ids:
        """Label each candidate column with the lowest that shares a cycle with it."""


class EmbeddedStore:
    """Keeps the run in memory."""

    _run: Run

    def commit(self, run: Run) -> None:
        self._run = run

    def components(self) -> Ids:
        edges = self._run.edges
        in_play = (edges.level != NONE) & edges.holds
        return components(len(self._run.sites), edges.first[in_play], edges.second[in_play])

    def tangles(self) -> Ids:
        graph = self._run.successions
        return tangles(len(self._run.candidates), graph.source, graph.target)
