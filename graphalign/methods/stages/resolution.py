"""The stages that resolve the graph, whatever the evidence."""

from dataclasses import replace

import numpy as np

from graphalign.algorithms.arrays import NONE, UNIT, Flags, Ids, blank, sums_by
from graphalign.columns.graph.cycles import break_cycles
from graphalign.columns.graph.layout import columns_of
from graphalign.columns.graph.mincut import resolve_ambiguities
from graphalign.columns.graph.paths import sites_off_longest_paths
from graphalign.columns.graph.succession import candidate_columns, succession_graph
from graphalign.methods.stages.insertion import joined_groups
from graphalign.model.decisions import Action, Decisions, Effects
from graphalign.model.graph import Fate
from graphalign.model.history import banned_sites
from graphalign.model.run import Run
from graphalign.model.stage import Context, Stage


def find_components(run: Run, context: Context) -> Run:
    return replace(run, sites=run.sites.having(component=context.store.components()))


def cut_ambiguities(run: Run, context: Context) -> Run:
    graph = run.edges, run.sites.component, run.family.backbone.sequence_of
    return run.deciding(*resolve_ambiguities(*graph, run.settings.terminals, context.workers))


def order_candidates(run: Run, context: Context) -> Run:
    family = run.family.backbone
    candidate, candidates = candidate_columns(context.store.components(), family)
    return replace(
        run,
        sites=run.sites.having(candidate=candidate),
        candidates=candidates,
        successions=succession_graph(candidate, family.sequence_of),
    )


def remove_crossings(run: Run, context: Context) -> Run:
    """Break the cycles, then drop the sites that are off their sequence's longest path."""
    tangle = context.store.tangles()
    breaks, broken_by = break_cycles(run.successions, tangle, run.settings.cycles)
    broken_by[broken_by != NONE] += len(run.decisions)
    run = replace(
        run.deciding(breaks, Effects()),
        candidates=run.candidates.having(tangle=tangle),
        successions=run.successions.having(broken_by=broken_by),
    )
    graph = run.sites.candidate, run.family.backbone, run.successions, len(tangle)
    return _dropping(run, sites_off_longest_paths(*graph))


RESOLUTION: dict[str, Stage] = {
    "components": find_components,
    "cuts": cut_ambiguities,
    "successions": order_candidates,
    "paths": remove_crossings,
}


def lay_out(run: Run, context: Context) -> Run:
    """Turn the accepted edges into columns, and rate each site by the evidence that it kept."""
    edges, group = run.edges, joined_groups(run)
    column = columns_of(group, run.family.backbone, kept_apart(run))
    agrees = group[edges.first] == group[edges.second]
    ends = np.concatenate([edges.first, edges.second])
    kept = sums_by(ends, np.tile(agrees, 2), len(group))
    confidence = UNIT * kept // np.maximum(np.bincount(ends, minlength=len(group)), 1)
    sites = run.sites.having(completed=group, group=group, column=column, confidence=confidence)
    return replace(run, sites=sites)


def kept_apart(run: Run) -> Ids:
    """A site that is banned from another, or aligned with its copy, cannot be packed anywhere."""
    return np.concatenate([banned_sites(run).ravel(), run.family.copied_sites])


def _dropping(run: Run, dropped: Flags) -> Run:
    sites, edges, sequence_of = np.flatnonzero(dropped), run.edges, run.family.backbone.sequence_of
    drop = blank(len(dropped))
    drop[sites] = np.arange(len(sites))
    # Anchors were accepted before anything else, and hold whatever becomes of the column.
    loose = (edges.level != NONE) & edges.holds & ~edges.is_anchor
    lost = np.flatnonzero(loose & (dropped[edges.first] | dropped[edges.second]))
    cause = drop[np.where(dropped[edges.first[lost]], edges.first[lost], edges.second[lost])]

    on_paths = np.append(np.flatnonzero((run.sites.candidate != NONE) & ~dropped), NONE)
    after = np.searchsorted(on_paths[:-1], sites)
    source, sink = (
        np.where(sequence_of[beside] == sequence_of[sites], beside, NONE)
        for beside in (on_paths[after - 1], on_paths[after])
    )
    cost = sums_by(cause, edges.weight[lost], len(sites))
    drops = Decisions.of(action=Action.DROP, subject=sites, source=source, sink=sink, cost=cost)
    run = replace(run, sites=run.sites.updated(sites, dropped_by=drop[sites] + len(run.decisions)))
    return run.deciding(drops, Effects.of(decision=cause, edge=lost, fate=Fate.DROPPED))
