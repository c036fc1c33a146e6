"""What tidying changes is a decision, which the audit explains, checks and can overrule."""

from functools import cache

import numpy as np

import graphalign
from graphalign.audit.verify import verify
from graphalign.model.constraints import Constraints, Pair
from graphalign.model.decisions import Cause
from tests.support.auditing import edited
from tests.support.everyday import family_of
from tests.support.families import run_method
from tests.support.properties import rows_of


@cache
def alleles():
    rows = family_of("triplet_repeats", 0)
    return graphalign.align({f"s{n}": row.replace("-", "") for n, row in enumerate(rows)})


def pairs_of(run, together, apart):
    """Name the pairs of sites that share a group in one labelling and not in the other."""
    family = run.family.distinct
    joined = np.triu((together[:, None] == together) & (apart[:, None] != apart))
    return [
        [f"{family.names[family.sequence_of[x]]}:{family.position_of[x] + 1}" for x in pair]
        for pair in np.argwhere(joined)
    ]


def test_explain_names_tidying_for_what_it_joined_and_parted():
    run, sites = alleles()._run, alleles()._run.sites
    for together, apart in (sites.group, sites.refined), (sites.refined, sites.group):
        pairs = pairs_of(run, together, apart)
        assert any("tidying" in str(alleles().explain(*pair)) for pair in pairs[:20])


def test_verify_finds_a_change_of_tidying_that_is_blamed_on_refinement():
    run = alleles()._run
    moves = np.flatnonzero(run.decisions.cause == Cause.TIDIED)
    assert len(moves)
    assert not verify(run)[-1].faults
    last = verify(edited(run, "decisions", moves, cause=Cause.REALIGNED))[-1]
    assert (last.name, bool(last.faults)) == ("tidying", True)


def test_a_pin_in_a_repeat_outranks_tidying():
    sequences = sorted((row.replace("-", "") for row in family_of("triplet_repeats", 0)), key=len)
    pins = Constraints(), Constraints(pins=(Pair(0, 62, len(sequences) - 1, 62),))
    runs = [run_method(sequences, "posterior", molecule="dna", constraints=c) for c in pins]
    columns = [[np.flatnonzero(np.array(list(r)) != "-")[62] for r in rows_of(run)] for run in runs]
    assert [each[0] == each[-1] for each in columns] == [False, True]
    assert not verify(runs[1])[-1].faults
