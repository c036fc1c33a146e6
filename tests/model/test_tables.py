import numpy as np
import pytest

from graphalign.algorithms.arrays import NONE
from graphalign.model.decisions import Action, Decisions, Effects
from graphalign.model.graph import Edges, Fate, Fragments
from tests.support.families import new_run


def test_missing_columns_get_their_default_and_scalars_fill_theirs():
    edges = Edges.of(first=[1, 2], level=3)
    assert edges.second.tolist() == [NONE, NONE]
    assert edges.weight.tolist() == [0, 0]
    assert edges.level.tolist() == [3, 3]
    assert (edges.first.dtype, edges.fate.dtype) == (np.int32, np.uint8)


def test_columns_must_have_one_length():
    with pytest.raises(ValueError, match="second does not have 2 rows"):
        Edges.of(first=[1, 2], second=[3])


def test_tables_split_and_join():
    edges = Edges.of(first=[1, 2, 3], weight=[4, 5, 6])
    assert edges.take([0]) + Edges() + edges.take([1, 2]) == edges
    assert Edges.joined([]) == Edges() != edges


def test_an_update_leaves_the_original_alone():
    edges = Edges.of(first=[1, 2, 3])
    assert edges.updated([0, 2], first=9).first.tolist() == [9, 2, 9]
    assert edges.first.tolist() == [1, 2, 3]


def test_a_fragment_has_an_edge_for_each_position():
    edges = Edges.along(Fragments.of(first=[0, 4], second=[7, 6], length=[2, 1]))
    assert edges == Edges.of(first=[0, 1, 4], second=[7, 8, 6], fragment=[0, 0, 1])


def test_a_run_numbers_new_fragments_and_decisions_after_the_old_ones():
    fragments = Fragments.of(first=[0], second=[4], length=[2])
    run = new_run(["ACDE", "ACDF"]).proposing(fragments, Edges.along(fragments))
    run = run.proposing(fragments, Edges.along(fragments))
    assert run.edges.fragment.tolist() == [0, 0, 1, 1]

    cuts = Effects.of(decision=[1, 0, 0], edge=[0, 3, 1], fate=Fate.CUT)
    cut = run.deciding(Decisions.of(action=[Action.CUT] * 2), cuts)
    restore = Effects.of(decision=[0], edge=[3], fate=Fate.RESTORED)
    restored = cut.deciding(Decisions.of(action=[Action.RESTORE]), restore)
    assert restored.edges.fate.tolist() == [Fate.CUT, Fate.CUT, Fate.KEPT, Fate.RESTORED]
    assert restored.edges.decision.tolist() == [1, 0, NONE, 2]
    assert restored.effects.by(0).edge.tolist() == [1, 3]
    assert cut.edges.holds.tolist() == [False, False, True, False]
