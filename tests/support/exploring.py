"""Runs for the report, the exports and the Browser to show."""

from functools import cache

from graphalign.model.constraints import Anchor, Constraints, Pair
from graphalign.model.names import unique_names
from graphalign.model.records import Record
from graphalign.model.settings import CHOICES
from tests.support.families import related_sequences, run_method, tangled_sequences

METHODS = CHOICES["method"]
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
def eventful_run(method):
    """A run with conflicting evidence, a copy, two sequences of one name, a pin, a ban, anchors."""
    sequences = tangled_sequences(1, count=8)
    names = ["one", "two", "twin", "twin", "five", "six", "seven", "eight", "copy"]
    records = list(map(Record, names, [*sequences, sequences[7]]))
    plain = run_method(records, method)
    family, held = plain.family, plain.edges.take(plain.edges.holds)
    ends = [(family.rows[family.sequence_of[s]], int(family.position_of[s])) for s in held.first]
    at = next(i for i, (row, _) in enumerate(ends) if row < 7)
    other = held.second[at]
    ban = Pair(*ends[at], family.rows[family.sequence_of[other]], int(family.position_of[other]))
    anchors = Anchor(1, 30, 2, 30, 3, 2.0), Anchor(1, 28, 2, 36, 2, 1.0)
    constraints = Constraints(anchors, (Pair(4, 60, 5, 58),), (ban,))
    return run_method(records, method, constraints=constraints)


@cache
def awkward_run():
    sequences = tangled_sequences(2, count=len(AWKWARD_NAMES))
    return run_method(list(map(Record, AWKWARD_NAMES, sequences)), "mincut")


@cache
def small_run(method, molecule="protein"):
    return run_method(related_sequences(3, 4, 30, molecule), method, molecule=molecule)


def site_names(run):
    """Return NAME:POSITION for each site, copies included."""
    family, names = run.family, unique_names(run.family.given)
    places = zip(family.sequence_of, family.position_of, strict=True)
    return [f"{names[family.rows[sequence]]}:{position + 1}" for sequence, position in places]


def seeded_pairs(run, rng, count):
    """Return pairs of sites: edges of each fate, neighbours in the alignment, and any two."""
    edges, column = run.edges, run.sites.column[run.family.original_site]
    fates = sorted(set(edges.fate))
    pairs = []
    while len(pairs) < count:
        edge = rng.choice((edges.fate == rng.choice(fates)).nonzero()[0])
        site, anywhere = rng.integers(len(column), size=2)
        near = rng.choice((abs(column - column[site]) <= rng.integers(2)).nonzero()[0])
        ends = rng.permutation([edges.first[edge], edges.second[edge]])
        pairs += [tuple(ends), (site, near), (site, anywhere)][: rng.integers(1, 4)]
    return [(int(a), int(b)) for a, b in pairs[:count]]
