import numpy as np
import pytest

from graphalign.algorithms.adjacency import Adjacency
from graphalign.algorithms.arrays import (
    batches,
    ids,
    joint_keys,
    runs_where,
    spans,
    split_keys,
    starts_of,
    sums_by,
)
from tests.support.oracles import ends_of, pairs_of


def test_starts_do_not_wrap_at_32_bits():
    assert starts_of(ids([2**30] * 3)).tolist() == [0, 2**30, 2**31, 3 * 2**30]


def test_spans_join_ranges():
    assert spans(ids([5, 9, 0]), ids([2, 0, 3])).tolist() == [5, 6, 0, 1, 2]
    assert spans(ids([]), ids([])).tolist() == []


def test_a_run_ends_where_any_array_breaks_its_rule():
    sites, rows = ids([0, 1, 2, 3, 5, 6]), ids([0, 0, 0, 1, 1, 1])
    assert pairs_of(*runs_where(rising=[sites])) == [(0, 4), (4, 2)]
    assert pairs_of(*runs_where(equal=[rows])) == [(0, 3), (3, 3)]
    assert pairs_of(*runs_where(rising=[sites], equal=[rows])) == [(0, 3), (3, 1), (4, 2)]
    assert pairs_of(*runs_where(rising=[ids([])])) == []


def test_joint_keys_sort_as_their_pairs_do():
    high, low = ids([2**31 - 1, 0, 1, 0]), ids([0, 2**31 - 1, 0, 5])
    assert pairs_of(*split_keys(np.sort(joint_keys(high, low)))) == sorted(pairs_of(high, low))


def test_sums_by_key():
    assert sums_by(ids([2, 0, 2]), ids([2**30, 7, 2**30]), 4).tolist() == [7, 0, 2**31, 0]


@pytest.mark.parametrize("jobs", [0, 1, 50])
def test_batches_cover_the_jobs_in_order_and_pass_the_budget_by_one_job_at_most(jobs):
    costs = np.random.default_rng(0).integers(0, 30, jobs)
    slices = batches(costs, 25)
    assert [job for batch in slices for job in range(jobs)[batch]] == list(range(jobs))
    assert all(costs[batch][:-1].sum() < 25 for batch in slices)
    assert len(slices) <= costs.sum() // 25 + 1


def arcs_by_node(graph):
    arcs = pairs_of(graph.target, graph.edge)
    return [arcs[graph.starts[node] : graph.starts[node + 1]] for node in range(graph.node_count)]


def test_a_node_lists_its_arcs_in_the_order_of_their_edges():
    ends = ends_of([(2, 1), (0, 2), (2, 0)])
    assert arcs_by_node(Adjacency.directed(4, *ends)) == [[(2, 1)], [], [(1, 0), (0, 2)], []]
    assert arcs_by_node(Adjacency.undirected(3, *ends)) == [
        [(2, 1), (2, 2)],
        [(2, 0)],
        [(1, 0), (0, 1), (0, 2)],
    ]
