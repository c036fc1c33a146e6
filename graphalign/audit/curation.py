"""Adds pins and bans to a stored run, and takes them back. Its record is not touched."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import count, repeat
from typing import Any

from graphalign.audit.labels import counted
from graphalign.errors import InputError, UsageError
from graphalign.formats.output import require_writable
from graphalign.methods import require_graph
from graphalign.model.constraints import Constraints, Pair
from graphalign.model.curation import require_consistent, told
from graphalign.model.run import Run
from graphalign.store import locate, runfile
from graphalign.store.queries import cypher
from graphalign.store.replacing import exclusively


def with_pairs(run: Run, kind: str, stretches: Sequence[str]) -> Run:
    """Add a "pin" or a "ban" between each two stretches, residue by residue. All go in, or none."""
    applied = getattr(run.constraints, f"{kind}s")
    pairs = [pair for pair in _pairs(run, kind, stretches) if pair not in applied]
    if not pairs:
        return run
    for pair in (pair for pair in pairs if pair.first_row == pair.second_row):
        sites = told(run.family.input_names, pair)
        raise InputError(f"{sites} lie in one sequence; {kind} residues of two")
    require_graph(run.settings.method, "a pin or a ban")
    # With the new pairs last, a contradiction is told from their side.
    require_consistent(replace(run, curation=run.curation + _having(kind, pairs, Constraints())))
    waiting = {*getattr(run.curation, f"{kind}s"), *pairs}
    return replace(run, curation=_having(kind, sorted(waiting), run.curation))


def without_pairs(run: Run, kind: str, stretches: Sequence[str]) -> Run:
    pairs, waiting = _pairs(run, kind, stretches), set(getattr(run.curation, f"{kind}s"))
    for pair in (pair for pair in pairs if pair not in waiting):
        sites = told(run.family.input_names, pair)
        if pair in getattr(run.constraints, f"{kind}s"):
            raise InputError(
                f"this run was aligned with the {kind} of {sites}; take it back in {run.parent} or "
                "the earlier run that has it, and resume that"
            )
        raise InputError(f"there is no {kind} of {sites}; see those there are with `{kind} --list`")
    return replace(run, curation=_having(kind, sorted(waiting.difference(pairs)), run.curation))


def listing(run: Run, as_ranges: bool = False) -> list[dict[str, str]]:
    """List the pins and bans that the run was aligned with, then those that wait."""
    names = run.family.input_names
    return [
        {
            "kind": kind,
            "first": names.label(*pair.ends[0], length),
            "second": names.label(*pair.ends[1], length),
            "state": state,
        }
        for state, constraints in (("applied", run.constraints), ("waiting", run.curation))
        for kind, pairs in (("pin", constraints.pins), ("ban", constraints.bans))
        for pair, length in (_diagonal_runs(pairs) if as_ranges else zip(pairs, repeat(1)))
    ]


def _diagonal_runs(pairs: Sequence[Pair]) -> Iterator[tuple[Pair, int]]:
    present = set(pairs)
    for pair in pairs:
        if pair.shifted(-1) not in present:
            yield pair, next(step for step in count(1) if pair.shifted(step) not in present)


def curate(stored: str, change: Callable[[Run], Run]) -> Run:
    """Change the curation of a run in a file or in Neo4j. Two changes at once take turns."""
    if not runfile.is_file(stored):
        return _curate_in_neo4j(stored, change)
    with exclusively(stored):
        run = runfile.load(stored)
        changed = change(run)
        if changed.curation != run.curation:
            require_writable(stored)
            runfile.save(changed, stored)
    return changed


def _curate_in_neo4j(name: str, change: Callable[[Run], Run]) -> Run:
    """No table is read."""
    from graphalign.store.graph.catalogue import header_of, write_curation
    from graphalign.store.graph.reader import read_outline

    with locate.connect_for(name) as connection:
        header = header_of(connection, name)
        with connection.holding(cypher("write/lock"), run=header["graphalign_run"]):
            run = read_outline(connection, header)
            changed = change(run)
            if changed.curation != run.curation:
                write_curation(connection, header["graphalign_run"], changed, run.curation)
    return changed


def _pairs(run: Run, kind: str, stretches: Sequence[str]) -> list[Pair]:
    names, pairs = run.family.input_names, list[Pair]()
    for one, other in zip(stretches[::2], stretches[1::2], strict=True):
        (row, here), (other_row, there) = (names.stretch(s, clipped=False) for s in (one, other))
        if len(here) != len(there):
            raise UsageError(
                f"{one} has {counted(len(here), 'residue')} and {other} has {len(there)}; "
                f"a {kind} pairs them one by one, so give two ranges of equal length"
            )
        pairs += (Pair.of((row, a), (other_row, b)) for a, b in zip(here, there, strict=True))
    return pairs


def _having(kind: str, pairs: Sequence[Pair], constraints: Constraints) -> Constraints:
    """Those that wait are kept sorted, as Neo4j gives them back, so both stores lead to one run."""
    changed: dict[str, Any] = {f"{kind}s": tuple(pairs)}
    return replace(constraints, **changed)
