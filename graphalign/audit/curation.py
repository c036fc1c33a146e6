"""Adds pins and bans to a stored run, and takes them back. Its record is not touched."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from graphalign.errors import InputError
from graphalign.formats.output import require_writable
from graphalign.methods import require_graph
from graphalign.model.constraints import Pair
from graphalign.model.curation import require_consistent, told
from graphalign.model.run import Run
from graphalign.store import locate, runfile
from graphalign.store.queries import cypher
from graphalign.store.replacing import exclusively


def with_pair(run: Run, kind: str, one: str, other: str) -> Run:
    """Add a "pin" or a "ban" between two sites, each as NAME:POSITION."""
    pair = _pair(run, one, other)
    if pair.first_row == pair.second_row:
        raise InputError(f"{one} and {other} lie in one sequence; {kind} residues of two")
    if pair in getattr(run.constraints, f"{kind}s"):
        return run
    curated = _having(run, kind, {*getattr(run.curation, f"{kind}s"), pair})
    require_graph(run.settings.method, "a pin or a ban")
    # With the new pair last, a contradiction is told from its side.
    require_consistent(replace(curated, curation=run.curation + curated.curation))
    return curated


def without_pair(run: Run, kind: str, one: str, other: str) -> Run:
    pair, waiting = _pair(run, one, other), set(getattr(run.curation, f"{kind}s"))
    sites = told(run.family.input_names, pair)
    if pair in waiting:
        return _having(run, kind, waiting - {pair})
    if pair in getattr(run.constraints, f"{kind}s"):
        raise InputError(
            f"this run was aligned with the {kind} of {sites}; take it back in {run.parent} or "
            "the earlier run that has it, and resume that"
        )
    raise InputError(f"there is no {kind} of {sites}; see those there are with `{kind} --list`")


def listing(run: Run) -> list[dict[str, str]]:
    """List the pins and bans that the run was aligned with, then those that wait."""
    names = run.family.input_names
    return [
        {"kind": kind, "first": names.label(*one), "second": names.label(*other), "state": state}
        for state, constraints in (("applied", run.constraints), ("waiting", run.curation))
        for kind, pairs in (("pin", constraints.pins), ("ban", constraints.bans))
        for one, other in (pair.ends for pair in pairs)
    ]


def curate(stored: str, change: Callable[[Run], Run]) -> Run:
    """Change the curation of a run in a file or in Neo4j. Two changes at once take turns."""
    return (_curate_file if locate.is_file(stored) else _curate_in_neo4j)(stored, change)


def _curate_file(path: str, change: Callable[[Run], Run]) -> Run:
    with exclusively(path):
        run = runfile.load(path)
        changed = change(run)
        if changed.curation != run.curation:
            require_writable(path)
            runfile.save(changed, path)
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


def _pair(run: Run, one: str, other: str) -> Pair:
    names = run.family.input_names
    return Pair.of(names.residue(one), names.residue(other))


def _having(run: Run, kind: str, pairs: set[Pair]) -> Run:
    # Sorted, as Neo4j gives them back, so that both stores lead to the same run.
    changed: dict[str, Any] = {f"{kind}s": tuple(sorted(pairs))}
    return replace(run, curation=replace(run.curation, **changed))
