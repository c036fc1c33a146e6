from dataclasses import replace

import pytest

from graphalign.algorithms.arrays import NONE
from graphalign.errors import InputError, UsageError
from graphalign.model.alignment import Alignment, site_grid
from graphalign.model.run import COMPLETE
from tests.support.families import new_run


def laid_out(column=(0, 1, 2, 1, 2, 3)):
    """The family puts the second record first, so its sites are 0 to 2."""
    run = new_run(["cGt", "ACa"], "dna")
    sites = run.sites.having(column=column, group=[0, 1, 2, 1, 4, 5])
    return replace(run, sites=sites, stage=COMPLETE)


def test_rows_come_in_input_order_with_letters_as_typed():
    alignment = Alignment.of(laid_out())
    assert list(alignment.items()) == [("s1", "-cGt"), ("s2", "ACa-")]
    assert alignment.width == 4


def test_the_aligned_case_shows_groups_and_not_columns():
    assert dict(Alignment.of(laid_out(), "aligned")) == {"s1": "-Cgt", "s2": "aCa-"}


def test_the_grid_holds_sites():
    assert site_grid(laid_out()).tolist() == [[NONE, 3, 4, 5], [0, 1, 2, NONE]]


def test_columns_that_scramble_a_sequence_are_refused():
    with pytest.raises(InputError, match="scramble s1"):
        Alignment.of(laid_out(column=[0, 1, 2, 1, 3, 2]))


def test_an_unfinished_run_has_no_alignment():
    with pytest.raises(InputError, match="resume"):
        Alignment.of(replace(laid_out(), stage="cuts"))


def test_an_unknown_case_is_refused():
    with pytest.raises(UsageError, match="input or aligned"):
        Alignment.of(laid_out(), "upper")
