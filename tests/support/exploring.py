"""Runs for the report, the exports and the Browser to show."""

from dataclasses import replace
from functools import cache
from itertools import count

from graphalign.columns.confidence.doubts import doubts_in
from graphalign.model.decisions import Action
from graphalign.model.names import unique_names
from graphalign.model.records import Record
from tests.support.auditing import audited_run
from tests.support.families import related_sequences, run_method, tangled_sequences

AWKWARD_NAMES = [
    "</script><img/src=x/onerror=window.obeyed=1>",
    "=SUM(A1)",
    "o'brien\\u0027\\",
    '"quoted"&#;%41+b',
    "$\\frac{a$_{{7*7}}",
    "β-globin/11-80\x1b[31m𝔸",  # noqa: RUF001
    "$site:1",
]


@cache
def eventful_run(kind):
    """A run with every kind of decision, a copy, and two sequences of one name."""
    run = audited_run(kind)
    names = ["one", "two", "twin", "twin", "five", "six", "seven", "eight", "replica"]
    rows = zip(run.family.records, run.family.rows, strict=True)
    records = tuple(replace(record, header=names[row]) for record, row in rows)
    return replace(run, family=replace(run.family, records=records))


@cache
def awkward_run():
    sequences = tangled_sequences(2, count=len(AWKWARD_NAMES))
    return run_method(list(map(Record, AWKWARD_NAMES, sequences)), "mincut")


@cache
def small_run(method, molecule="protein"):
    return run_method(related_sequences(3, 4, 30, molecule), method, molecule=molecule)


def site_names(run):
    """Return NAME:POSITION for each site, copies included."""
    family, names = run.family, unique_names(run.family.input_records)
    places = zip(family.sequence_of, family.position_of, strict=True)
    return [f"{names[family.rows[sequence]]}:{position + 1}" for sequence, position in places]


@cache
def uncut_run():
    """A default run that has doubts, but that needed no cut, break or drop."""
    families = (related_sequences(seed, 12, 150, substitutions=0.3) for seed in count())
    runs = (run_method(sequences, "posterior") for sequences in families)
    return next(run for run in runs if run.decisions.action.min() > Action.DROP and doubts_in(run))
