"""Pins and bans wait in a run until it is realigned into a new one."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

from graphalign.algorithms.arrays import Ids
from graphalign.errors import InputError
from graphalign.model.constraints import Constraints, Pair
from graphalign.model.contraction import Contraction
from graphalign.model.family import Family
from graphalign.model.history import sites_of_pair
from graphalign.model.names import Names
from graphalign.model.run import Run
from graphalign.model.settings import Settings

Arranger = Callable[[Family, Constraints, Settings], Family]


def successor(run: Run, parent: str, arranged: Arranger = lambda family, *_: family) -> Run:
    """Return the run, not yet begun, that honours this one's constraints and its curation."""
    require_consistent(run)
    constraints = run.constraints + run.curation
    family = arranged(_family_for(run, constraints), constraints, run.settings)
    return replace(Run.new(family, run.settings, constraints), parent=parent)


def require_consistent(run: Run) -> None:
    """Refuse pins and bans that no alignment could honour. Anchors give way to both."""
    constraints = run.constraints + run.curation
    family, names = _family_for(run, constraints), run.family.input_names
    # Only the rows that are named or given can stand in each other's way.
    named = constraints.rows_in_graph
    others = [s for s, row in enumerate(family.distinct.rows) if row not in named]
    family = family.followed_by(others)
    for kind, pairs in (("pin", constraints.pins), ("ban", constraints.bans)):
        for pair in pairs:
            if pair.first_row == pair.second_row:
                raise InputError(
                    f"the {kind} of {told(names, pair)} lies within one sequence; "
                    f"take it back with `{kind} --remove`"
                )
            if constraints.is_settled(pair):
                raise InputError(
                    f"{told(names, pair)} both lie in a given alignment, whose columns do not "
                    f"change; {kind} a residue of a sequence that was added"
                )
    contraction = Contraction.of(family, constraints.fixed)
    group = contraction.site[contraction.node]
    for pin in constraints.pins:
        one, other = sites_of_pair(family, pin)
        if chain := contraction.blocking_chain(group, one, other):
            raise InputError(_crossing(family, names, pin, group, chain))
        group[group == group[other]] = group[one]
    for ban in constraints.bans:
        one, other = sites_of_pair(family, ban)
        if group[one] == group[other]:
            raise InputError(
                f"{told(names, ban)} cannot be both banned and pinned together, directly or "
                "through others; take one back with `ban --remove` or `pin --remove`"
            )


def told(names: Names, pair: Pair) -> str:
    return " and ".join(names.label(*end) for end in pair.ends)


def _family_for(run: Run, constraints: Constraints) -> Family:
    family = run.family
    return Family.of(family.input_records, family.molecule, constraints.rows, constraints.gapping)


def _crossing(family: Family, names: Names, pin: Pair, group: Ids, chain: list[int]) -> str:
    def label(site: int) -> str:
        return names.label(family.rows[family.sequence_of[site]], int(family.position_of[site]))

    steps = (
        f"{'is pinned to' if group[here] == group[there] else 'comes before'} {label(there)}"
        for here, there in pairwise(chain)
    )
    return (
        f"{told(names, pin)} cannot be pinned, because {label(chain[0])} {', which '.join(steps)}; "
        "take a pin back with `pin --remove`"
    )
