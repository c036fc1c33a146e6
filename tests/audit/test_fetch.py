from dataclasses import replace

import numpy as np
import pytest

from graphalign.algorithms.arrays import NONE
from graphalign.audit.explain import Explainer
from graphalign.audit.explain.fetch import run_for_question, sites_between
from graphalign.model.decisions import Action
from graphalign.store.graph.store import Neo4jStore
from tests.support.auditing import (
    KINDS_OF_RUN,
    audited_run,
    long_run,
    near_the_band,
    telling_pairs,
)


def some_of_each_verdict(run, explainer):
    pairs = {}
    for pair in telling_pairs(run, 2, 400):
        pairs.setdefault(explainer.pair(*pair).verdict, []).append(pair)
    return [pair for alike in pairs.values() for pair in alike[:3]]


@pytest.mark.parametrize("kind", KINDS_OF_RUN)
def test_a_part_read_from_neo4j_gives_the_answers_of_the_whole(kind, database, run_name):
    run = audited_run(kind)
    Neo4jStore.create(database, run_name, run).commit(run)
    whole, sites = Explainer(run), run.sites
    eventful = [np.flatnonzero(by != NONE)[:2] for by in (sites.dropped_by, sites.moved_by)]
    terminals = run.decisions.source[run.decisions.source != NONE]
    alone = [*np.concatenate(eventful), *terminals[2:5], run.family.site_count - 1]
    for question in [*some_of_each_verdict(run, whole), *((site,) for site in alone)]:
        labels = [whole.labels[site].label for site in question]
        part = run_for_question(run_name, labels)
        assert Explainer(part).explain(*labels) == whole.explain(*labels)
        assert (part.edges.first == NONE).any()


def test_a_part_has_the_anchors_that_a_band_follows(database, run_name):
    run = long_run(anchored=True)
    Neo4jStore.create(database, run_name, run).commit(run)
    whole = Explainer(run)
    for pair in near_the_band(run, 8):
        labels = [whole.labels[site].label for site in pair]
        assert Explainer(run_for_question(run_name, labels)).pair(*pair) == whole.pair(*pair)


@pytest.mark.parametrize("kind", KINDS_OF_RUN)
def test_the_joins_between_its_sites_explain_a_refusal_as_all_joins_do(kind):
    run, sizes = audited_run(kind), []
    whole = Explainer(run)
    for decision in np.flatnonzero(np.isin(run.decisions.action, (Action.REFUSAL, Action.BAN)))[
        :40
    ]:
        rows = run.effects.by(decision).edge
        edges = run.edges.take(rows)
        nearby = sites_between(run, edges.first, edges.second)
        sizes.append(len(nearby))
        unread = np.setdiff1d(np.flatnonzero(~np.isin(run.edges.first, nearby)), rows)
        part = Explainer(replace(run, edges=run.edges.updated(unread, turn=NONE)))
        assert part.pair(edges.first[0], edges.second[0]) == whole.pair(
            edges.first[0], edges.second[0]
        )
    assert min(sizes) < len(run.sites) / 2
