"""The store that needs no file and no server."""

from graphalign.algorithms.arrays import NONE, Ids
from graphalign.algorithms.forests import components
from graphalign.columns.graph.succession import tangles
from graphalign.model.run import Run


class EmbeddedStore:
    """Keeps the run in memory."""

    _run: Run

    def commit(self, run: Run, is_last: bool = True) -> None:
        self._run = run

    def note_provenance(self, run: Run) -> None:
        self._run = run

    def components(self) -> Ids:
        edges = self._run.edges
        in_play = (edges.level != NONE) & edges.holds
        return components(len(self._run.sites), edges.first[in_play], edges.second[in_play])

    def tangles(self) -> Ids:
        graph = self._run.successions
        return tangles(len(self._run.candidates), graph.source, graph.target)
