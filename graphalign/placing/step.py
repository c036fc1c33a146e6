"""The default method's choices when some rows come with their columns."""

import numpy as np

from graphalign.consistency.layout import columns_of
from graphalign.evidence.confidence import confidence_of
from graphalign.evidence.hmm import Matches
from graphalign.model.arrays import UNIT, Flags, Ids, Ints, ids, lowest_members, spans, sums_by
from graphalign.model.family import Family
from graphalign.model.graph import Comparisons, Edges
from graphalign.model.run import Run
from graphalign.placing.columns import along_old_columns, with_empty_columns
from graphalign.placing.partners import Plan, choose_partners
from graphalign.placing.pooling import pooled, unmasked
from graphalign.runtime.workers import Workers
from graphalign.stages.graph import kept_apart
from graphalign.stages.posterior import Aligning


class Placing(Aligning):
    """Places rows on given columns: one by one, or together if they are an alignment too."""

    def most_matches(self, run: Run) -> float:
        return _plan(run).matches(run.family.distinct)

    def comparisons(self, run: Run, workers: Workers) -> Comparisons:
        return choose_partners(run.family.distinct, _plan(run), workers)

    def transformed(self, matches: Matches, run: Run, workers: Workers) -> Matches:
        family, contraction = run.family.distinct, run.contraction
        matches = super().transformed(unmasked(matches, family, contraction), run, workers)
        return pooled(matches, run.compared_pairs, family, contraction)

    def draft(self, run: Run, in_columns: Flags) -> Ids:
        """The longest paths know nothing of given columns."""
        return along_old_columns(run.edges, run.contraction)

    def parts(self, run: Run, evidence: Edges) -> list[Ids]:
        """Without a tree of all rows, take each given alignment, then each new row alone."""
        return [ids([sequence]) for sequence in reversed(range(len(run.contraction.family)))]

    def confidence(self, run: Run, group: Ids, edges: Edges) -> Ints:
        """Old columns are taken on trust. One of a second alignment gets its residues' mean."""
        family, pairs, contraction = run.family.distinct, run.compared_pairs, run.contraction
        # Rows that were compared with nothing would make the family look unrelated.
        compared = np.union1d(pairs.one, pairs.other)
        sites = spans(family.starts[compared], family.lengths[compared])
        number = np.zeros(family.site_count, np.int32)
        number[sites] = np.arange(len(sites))
        rated = confidence_of(
            lowest_members(group[sites]),
            edges.having(first=number[edges.first], second=number[edges.second]),
            pairs.having(
                one=compared.searchsorted(pairs.one), other=compared.searchsorted(pairs.other)
            ),
            Family.in_order([family.records[sequence] for sequence in compared], family.molecule),
        )
        node, leader = contraction.node[sites], contraction.site
        residues = np.maximum(np.bincount(node, minlength=len(leader)), 1)
        mean = sums_by(node, rated, len(leader)) // residues
        mean[np.bincount(group[leader])[group[leader]] == 1] = 0
        mean[contraction.given_in[leader] == 0] = UNIT
        return ids(mean)

    def columns(self, run: Run, group: Ids) -> Ids:
        contraction = run.contraction
        apart = np.append(contraction.node[kept_apart(run)], np.flatnonzero(contraction.is_column))
        column = columns_of(group, contraction.family, ids(apart))
        return with_empty_columns(column, contraction, run.constraints.given)


def _plan(run: Run) -> Plan:
    return Plan.of(run.family.distinct, run.constraints.given)
