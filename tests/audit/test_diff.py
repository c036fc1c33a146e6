from itertools import product

import numpy as np
import pytest

from graphalign.audit.curation import with_pairs
from graphalign.audit.diff import diff
from graphalign.audit.explain import Explainer
from graphalign.errors import InputError
from graphalign.model.curation import successor
from graphalign.model.graph import Fate
from graphalign.model.names import Names
from tests.support.auditing import METHODS, plain_run
from tests.support.families import continued, records_of, run_method, tangled_sequences
from tests.support.properties import aligned_pairs

FAMILY = records_of([*tangled_sequences(3, count=5), tangled_sequences(3, count=5)[0]])


@pytest.mark.parametrize(("one", "other"), list(product(METHODS, repeat=2)))
def test_the_counts_are_those_of_the_pairs_and_each_change_has_a_moved_residue(one, other):
    old, new = run_method(FAMILY, one), run_method(FAMILY, other, cycles="threshold")
    before, after, found = aligned_pairs(old), aligned_pairs(new), diff(old, new)
    expected = len(before & after), len(before - after), len(after - before)
    assert (found.kept, found.lost, found.gained) == expected
    stretches = (Names(FAMILY).stretch(stretch.sites) for stretch in found.moved)
    moved = {(row, position) for row, positions in stretches for position in positions}
    assert all(moved & set(pair) for pair in before ^ after)
    assert moved <= {residue for pair in before ^ after for residue in pair}
    assert "new: cycles threshold" in found.causes
    assert (f"new: method {other}" in found.causes) == (one != other)


def test_the_order_of_the_input_makes_no_difference():
    found = diff(run_method(FAMILY, "mincut"), run_method(FAMILY[::-1], "mincut"))
    assert found.kept > 0
    assert (found.lost, found.gained, found.causes, found.moved, found.decisions) == (
        0,
        0,
        (),
        (),
        (),
    )


def test_the_cut_that_a_pin_overrules_is_named():
    old = plain_run("mincut")
    edges, explainer = old.edges, Explainer(old)
    apart = old.sites.group[edges.first] != old.sites.group[edges.second]
    edge = np.flatnonzero(apart & (edges.fate == Fate.CUT))[0]
    sites = [explainer.labels[end[edge]].label for end in (edges.first, edges.second)]
    found = diff(old, continued(successor(with_pairs(old, "pin", sites), "old")))
    cut = explainer.explain(*sites).decisions[0]
    assert [set(cause.split()) for cause in found.causes] == [{"new:", "pin", *sites}]
    assert any(cut in stretch.old_decisions for stretch in found.moved)
    assert ("old", cut, "cut") in [(d["run"], d["decision"], d["kind"]) for d in found.decisions]


def test_runs_must_share_two_sequences():
    run = run_method(["MKVL", "MKIL"], "dialign")
    assert not diff(run, run_method(["MKVL", "MKIL", "MKL"], "dialign")).moved
    with pytest.raises(InputError, match="fewer than two sequences in common"):
        diff(run, run_method(["MKVL", "MKLL"], "dialign"))
