import numpy as np
import pytest

from graphalign.audit.explain import Explainer
from graphalign.audit.explain.fetch import run_for_question
from graphalign.model.arrays import NONE
from graphalign.store.graph.store import Neo4jStore
from tests.support.auditing import (
    KINDS_OF_RUN,
    audited_run,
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
    alone = [*np.concatenate(eventful), *run.decisions.source[2:5], run.family.site_count - 1]
    for question in [*some_of_each_verdict(run, whole), *((site,) for site in alone)]:
        labels = [whole.labels[site].label for site in question]
        part = run_for_question(run_name, labels)
        assert Explainer(part).explain(*labels) == whole.explain(*labels)
        assert (part.edges.first == NONE).any()
