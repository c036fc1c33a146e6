"""From what the user asks of an alignment to its consensus string and its centre string."""

import logging
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from graphalign.algorithms.arrays import Codes
from graphalign.classic.commands.request import ScoringRequest, Subject
from graphalign.classic.costs import NO_VOTE, consensus_cost, consensus_row, without_end_gaps
from graphalign.classic.scoring import Scoring
from graphalign.classic.star import find_centre, require_few_pairs, steiner_bound
from graphalign.formats.letters import without_gaps
from graphalign.formats.sequences import Source
from graphalign.formats.text import listed
from graphalign.model.alphabet import Alphabet
from graphalign.runtime.workers import Workers

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Consensus:
    """An error is a sum of distances to all sequences. Unaligned ones have only a centre."""

    consensus: str | None
    aligned_consensus: str | None  # with a letter or a gap for each column
    alignment_error: float | None  # within the columns
    centre: str
    centre_string: str
    consensus_error: float  # of the centre string, aligned with each sequence anew
    lower_bound: float | None  # on the consensus error of any string
    metric: bool

    def as_json(self) -> dict[str, Any]:
        return dict(vars(self))


@dataclass(frozen=True, kw_only=True)
class ConsensusRequest(ScoringRequest):
    centres: int | None = None
    seed: int | None = None
    free_ends: bool = False

    def find(self, source: Source, workers: Workers) -> Consensus:
        settings = replace(self.settings, centres=self.centres, seed=self.seed)
        label, names, grid, ruler = Subject.read(source, self, workers)
        family, alphabet = ruler.family, ruler.family.alphabet
        require_few_pairs(family, settings.centres)
        ruler.warn_unless_metric("the centre string may have more than twice the least error")
        centre = find_centre(ruler, settings.centres, settings.seed)
        row = error = None
        if grid is None:
            log.info("%s has rows of different lengths, so it has a centre but no consensus", label)
        else:
            if self.free_ends:
                grid = without_end_gaps(grid, alphabet)
                _note_uncovered_columns(grid, label)
            else:
                _warn_of_end_gaps(grid, ruler.scoring, alphabet, label)
            row = alphabet.decode(consensus_row(grid, ruler.scoring, alphabet), family.molecule)
            error = consensus_cost(grid, ruler.scoring, alphabet).distance
        return Consensus(
            consensus=row and without_gaps(row),
            aligned_consensus=row,
            alignment_error=error,
            centre=names.unique[family.rows[centre.sequence]],
            centre_string=family.records[centre.sequence].letters,
            consensus_error=centre.error,
            lower_bound=steiner_bound(ruler, centre),
            metric=not ruler.flaw,
        )


def _warn_of_end_gaps(grid: Codes, scoring: Scoring, alphabet: Alphabet, label: str) -> None:
    is_gap, stays_gap = (
        consensus_row(votes, scoring, alphabet) == len(alphabet.letters)
        for votes in (grid, without_end_gaps(grid, alphabet))
    )
    if lost := np.count_nonzero(is_gap & ~stays_gap):
        log.warning(
            "%s: gaps at the ends of rows outvoted the residues in %s of %s columns; "
            "if the rows are partial sequences, add --free-ends",
            label,
            f"{lost:,}",
            f"{len(is_gap):,}",
        )


def _note_uncovered_columns(votes: Codes, label: str) -> None:
    """The consensus runs on across such columns, and so joins what may lie far apart."""
    covered = np.flatnonzero((votes != NO_VOTE).any(axis=0))
    breaks = np.flatnonzero(np.diff(covered) > 1)
    if holes := [f"{covered[before] + 2}-{covered[before + 1]}" for before in breaks]:
        log.info(
            "%s: no row reaches columns %s, so the consensus joins the pieces on either side",
            label,
            listed(holes),
        )
