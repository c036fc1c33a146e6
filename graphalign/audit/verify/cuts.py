"""Each cut separates its terminals, and no lighter one would have."""

from collections.abc import Iterator

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from graphalign.audit.labels import amount
from graphalign.audit.verify.flows import shortfalls
from graphalign.audit.verify.replay import Replay, where
from graphalign.model.arrays import NONE, Integers
from graphalign.model.decisions import Action
from graphalign.model.graph import ANCHOR_WEIGHT


def component_faults(replay: Replay) -> Iterator[str]:
    for site in where(replay.groups(replay.in_play) != replay.run.sites.component):
        yield f"{replay.site(site)} is not in the component that its edges put it in"


def side_faults(replay: Replay) -> Iterator[str]:
    cuts = replay.decisions_of(Action.CUT)
    if misfits := list(_misfits(replay, cuts)):
        yield from misfits
        return
    level_of = replay.run.decisions.level
    for level in np.unique(level_of[cuts]).tolist():
        yield from _undo_level(replay, level, cuts[level_of[cuts] == level])


def flow_faults(replay: Replay) -> Iterator[str]:
    """No flow exceeds a cut, so one that is as large proves both the maximum and the minimum."""
    cost = replay.run.decisions.cost
    for cut, flow in shortfalls(replay, replay.decisions_of(Action.CUT)):
        yield f"cut {cut + 1} weighs {amount(cost[cut])}, but the maximum flow was {amount(flow)}"


def _misfits(replay: Replay, cuts: Integers) -> Iterator[str]:
    run, table = replay.run, replay.run.decisions.take(cuts)
    ambiguous = (table.source != table.sink) & (np.minimum(table.source, table.sink) != NONE)
    ambiguous &= replay.sequence_of[table.source] == replay.sequence_of[table.sink]
    for cut in cuts[~ambiguous]:
        yield f"the terminals of cut {cut + 1} are not two sites of one sequence"
    for cut in cuts[table.subject != run.sites.component[table.source]]:
        yield f"cut {cut + 1} names the wrong component"
    for cut in cuts[1:][np.diff(table.subject.astype(np.int64) << 32 | table.level) < 0]:
        yield f"cut {cut + 1} is out of order"
    for cut in cuts[table.cost >= ANCHOR_WEIGHT]:
        yield f"cut {cut + 1} weighs as much as an anchor"
    removed = np.flatnonzero(replay.cut_by != NONE)
    early = run.edges.level[removed] >= run.decisions.level[replay.cut_by[removed]]
    for edge in removed[early | ~replay.in_play[removed]]:
        yield f"cut {replay.cut_by[edge] + 1} removes {replay.edge(edge)} before it was brought in"


def _undo_level(replay: Replay, level: int, cuts: Integers) -> Iterator[str]:
    """Put the cuts back from last to first. Each must join its two sides, and nothing else."""
    run = replay.run
    gone = (replay.cut_by != NONE) & (run.decisions.level[replay.cut_by] <= level)
    piece = replay.groups(replay.in_play & (run.edges.level < level) & ~gone)
    size, pieces = np.bincount(piece).tolist(), DisjointSet(np.unique(piece).tolist())
    first, second = (piece[end[run.effects.edge]] for end in (run.edges.first, run.edges.second))
    bounds = np.searchsorted(run.effects.decision, np.arange(len(run.decisions) + 1))
    for cut in cuts[::-1].tolist():
        terminals = run.decisions.source[cut], run.decisions.sink[cut]
        source, sink = (pieces[int(piece[terminal])] for terminal in terminals)
        own = slice(bounds[cut], bounds[cut + 1])
        crossed = set(zip(first[own].tolist(), second[own].tolist(), strict=True))
        if source == sink:
            yield f"cut {cut + 1} does not separate {' from '.join(map(replay.site, terminals))}"
            return
        if not crossed or any({pieces[a], pieces[b]} != {source, sink} for a, b in crossed):
            yield f"the edges of cut {cut + 1} do not run between its two sides"
            return
        sizes = size[source], size[sink]
        if sizes != (run.decisions.source_size[cut], run.decisions.sink_size[cut]):
            yield f"the sides of cut {cut + 1} really have {sizes[0]} and {sizes[1]} sites"
        pieces.merge(source, sink)
        size[pieces[source]] = sum(sizes)
