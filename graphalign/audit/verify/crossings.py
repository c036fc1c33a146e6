"""The candidate columns, the cycles that were broken among them, and the sites dropped."""

from collections import Counter
from collections.abc import Iterator
from graphlib import TopologicalSorter
from itertools import pairwise

import numpy as np
from scipy.sparse import csgraph

from graphalign.algorithms.arrays import NONE, Ids, Longs, lowest_members, sums_by
from graphalign.audit.verify.replay import Replay, where
from graphalign.audit.walks import ShortestPaths, company, matrix_of
from graphalign.model.decisions import Action
from graphalign.model.graph import Fate, Successions

Predecessors = dict[int, list[int]]  # in topological order


def candidate_faults(replay: Replay) -> Iterator[str]:
    run, sequence_of = replay.run, replay.sequence_of
    group, candidate = replay.groups(replay.in_play & (replay.cut_by == NONE)), run.sites.candidate
    site = np.arange(len(group))
    rival = lowest_members(group.astype(np.int64) << 32 | sequence_of)
    for late in where(rival != site):
        yield f"the cuts leave {replay.site(rival[late])} and {replay.site(late)} in one component"
    recorded = np.where(candidate == NONE, site, lowest_members(candidate))
    alone = company(group) == 0
    for astray in where((recorded != group) | (alone != (candidate == NONE))):
        yield f"{replay.site(astray)} is not in the candidate column that the cuts leave it in"

    placed, graph = site[candidate != NONE].tolist(), run.successions
    neighbours = ((a, b) for a, b in pairwise(placed) if sequence_of[a] == sequence_of[b])
    expected = Counter((candidate[a], candidate[b]) for a, b in neighbours)
    stored = set(zip(zip(graph.source, graph.target, strict=True), graph.weight, strict=True))
    if len(stored) != len(graph):
        yield "a succession edge stands twice"
    for source, target in sorted({pair for pair, _ in stored ^ set(expected.items())}):
        yield f"the succession from candidate {source + 1} to {target + 1} is not the sequences'"


def break_faults(replay: Replay) -> Iterator[str]:
    run, graph = replay.run, replay.run.successions
    if not np.array_equal(_tangles(replay, graph), run.candidates.tangle):
        yield "the recorded tangles are not those of the succession graph"
    if _has_cycle(replay, graph.take(graph.broken_by == NONE)):
        yield "a cycle is left among the candidate columns"
    broken, breaks = graph.take(graph.broken_by != NONE), replay.decisions_of(Action.BREAK)
    for decision in np.setdiff1d(broken.broken_by, breaks):
        yield f"{replay.decision(decision)} is said to have broken a succession edge"
    weight = sums_by(broken.broken_by, broken.weight, len(run.decisions))[breaks]
    for decision in breaks[(weight != run.decisions.cost[breaks]) | (weight == 0)]:
        yield f"break {decision + 1} does not cost what its succession edges weigh"
    if run.settings.cycles == "tangles":
        yield from _breaks_off_cycles(replay, broken)
    else:
        for decision in breaks.tolist():
            yield from _needless_threshold(replay, decision)


def _tangles(replay: Replay, graph: Successions) -> Ids:
    matrix = matrix_of(len(replay.run.candidates), graph.source, graph.target)
    return lowest_members(csgraph.connected_components(matrix, connection="strong")[1])


def _has_cycle(replay: Replay, graph: Successions) -> bool:
    return len(np.unique(_tangles(replay, graph))) < len(replay.run.candidates)


def _breaks_off_cycles(replay: Replay, broken: Successions) -> Iterator[str]:
    graph, tangle = replay.run.successions, replay.run.candidates.tangle
    whole = graph.take((graph.broken_by == NONE) & (tangle[graph.source] == tangle[graph.target]))
    for weight in np.unique(broken.weight):
        heavy = whole.take(whole.weight >= weight)
        matrix = matrix_of(len(tangle), heavy.source, heavy.target)
        for edge in where(broken.weight == weight):
            way_back = ShortestPaths(matrix, broken.target[edge], directed=True)
            if not way_back.reached[broken.source[edge]]:
                yield f"break {broken.broken_by[edge] + 1} is not the lightest edge of any cycle"


def _needless_threshold(replay: Replay, decision: int) -> Iterator[str]:
    """A threshold of 0 stands for the hybrid's ranking, of which only the need can be checked."""
    graph, threshold = replay.run.successions, replay.run.decisions.threshold[decision]
    if not _has_cycle(replay, graph.take(graph.weight >= threshold)):
        yield f"break {decision + 1} goes further than any cycle demands"
    if threshold and not np.array_equal(graph.weight <= threshold, graph.broken_by == decision):
        yield f"break {decision + 1} does not remove just the edges up to its threshold"


def drop_faults(replay: Replay) -> Iterator[str]:
    run, family = replay.run, replay.run.family.backbone
    if misfits := list(_drop_misfits(replay)):
        yield from misfits
        return
    predecessors = _predecessors(replay)
    broken = run.successions.take(run.successions.broken_by != NONE)
    # A sequence that no break touches is a path as it stands.
    touched = np.isin(run.sites.candidate, broken.source) | (run.sites.dropped_by != NONE)
    for sequence in np.unique(family.sequence_of[touched]):
        own = family.sites_of(sequence)
        sites = own.start + np.flatnonzero(run.sites.candidate[own] != NONE)
        yield from _path_faults(replay, sites, predecessors)


def _drop_misfits(replay: Replay) -> Iterator[str]:
    run, drops = replay.run, replay.decisions_of(Action.DROP)
    dropped_by = run.sites.dropped_by
    recorded = set(zip(run.decisions.subject[drops].tolist(), drops.tolist(), strict=True))
    marked = {(site, int(dropped_by[site])) for site in where(dropped_by != NONE)}
    for decision in sorted({decision for _, decision in recorded ^ marked}):
        yield f"{replay.decision(decision)} and the sites disagree on which one was dropped"
    for site in where((dropped_by != NONE) & (run.sites.candidate == NONE)):
        yield f"{replay.site(site)} is dropped, but was in no candidate column"

    loses_end = np.maximum(dropped_by[run.edges.first], dropped_by[run.edges.second]) != NONE
    due = replay.in_play & (replay.cut_by == NONE) & ~replay.is_anchor & loses_end
    for edge in replay.at_odds(Fate.DROPPED, due, dropped_by):
        yield f"{replay.edge(edge)} and its sites disagree on whether it was dropped"


def _predecessors(replay: Replay) -> Predecessors:
    graph = replay.run.successions.take(replay.run.successions.broken_by == NONE)
    before: Predecessors = {candidate: [] for candidate in range(len(replay.run.candidates))}
    for source, target in zip(graph.source.tolist(), graph.target.tolist(), strict=True):
        before[target].append(source)
    return {node: before[node] for node in TopologicalSorter(before).static_order()}


def _path_faults(replay: Replay, sites: Longs, predecessors: Predecessors) -> Iterator[str]:
    """Take the sites that one sequence has in candidate columns, and refer to them by rank."""
    run = replay.run
    kept = where(run.sites.dropped_by[sites] == NONE)
    previous = {late: early for early, late in pairwise(kept)}
    ends: list[list[int]] = []  # for each length less one: the ranks whose longest path has it
    for rank, reached_from in _ancestors(run.sites.candidate[sites].tolist(), predecessors):
        if rank in previous and not reached_from >> previous[rank] & 1:
            yield f"no path leads to {replay.site(sites[rank])} from the site kept before it"
        length = len(ends)
        while length and not any(e < rank and reached_from >> e & 1 for e in ends[length - 1]):
            length -= 1
        if length == len(ends):
            ends.append([])
        ends[length].append(rank)
    if len(kept) < len(ends):
        name = replay.labels[sites[0]].name
        yield f"{name} keeps {len(kept)} sites, but its longest path has {len(ends)}"

    path = [NONE, *sites[kept].tolist(), NONE]
    for site in np.delete(sites, kept).tolist():
        drop, after = run.sites.dropped_by[site], int(np.searchsorted(sites[kept], site))
        if [run.decisions.source[drop], run.decisions.sink[drop]] != path[after : after + 2]:
            yield f"drop {drop + 1} does not name the path that passes {replay.site(site)} by"


def _ancestors(candidates: list[int], predecessors: Predecessors) -> Iterator[tuple[int, int]]:
    """Yield the ranks in topological order, each with a bit for every rank that reaches it."""
    rank_of = {candidate: rank for rank, candidate in enumerate(candidates)}
    waiting = Counter(node for before in predecessors.values() for node in before)
    reached: dict[int, int] = {}
    for node, before in predecessors.items():
        bits = 0
        for earlier in before:
            waiting[earlier] -= 1
            bits |= reached[earlier] if waiting[earlier] else reached.pop(earlier)
        if node in rank_of:
            yield rank_of[node], bits
            bits |= 1 << rank_of[node]
        reached[node] = bits
