"""From what the user asks of an alignment to its consensus string and its centre string."""

import logging
from dataclasses import dataclass, replace
from typing import Any

from graphalign.classic.commands.request import ScoringRequest, Subject
from graphalign.classic.costs import consensus_cost, consensus_row
from graphalign.classic.star import find_centre, require_few_pairs, steiner_bound
from graphalign.formats.letters import without_gaps
from graphalign.formats.sequences import Source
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
