"""The shipped queries: what each asks for, and the same text with its values written in."""

import json
import re
from collections.abc import Mapping
from typing import Any

from graphalign.errors import UsageError
from graphalign.model.names import Names
from graphalign.store.connection import Connection
from graphalign.store.graph.catalogue import header_of
from graphalign.store.graph.partial import read_outline
from graphalign.store.queries import cypher, named_queries

PICTURE = "picture"  # the column that holds the nodes and paths to draw
RUNS, SITES, NUMBERS = ("run", "other_run"), ("site", "other"), ("column", "decision")
DEFAULTS: dict[str, Any] = {"decision": None}

_PARAMETER = re.compile(r"\$(\w+)")


def title_of(name: str) -> str:
    return cypher(name).partition("\n")[0].removeprefix("// ")


def parameters_of(name: str) -> list[str]:
    return list(dict.fromkeys(_PARAMETER.findall(_without_comments(cypher(name)))))


def catalogue() -> list[dict[str, str]]:
    return [
        {"name": name, "parameters": " ".join(parameters_of(name)), "shows": title_of(name)}
        for name in named_queries()
    ]


def require_parameters(name: str, given: Mapping[str, Any]) -> None:
    """Fail before connecting if the query is unknown, or its parameters are not those given."""
    if name not in named_queries():
        raise UsageError(
            f"there is no query named {name}; choose from {', '.join(named_queries())}"
        )
    wanted = parameters_of(name)
    if missing := [key for key in wanted if key not in given and key not in DEFAULTS]:
        raise UsageError(f"the query {name} needs more; add {' '.join(map(_option, missing))}")
    if extra := [key for key in given if key not in (*wanted, "run")]:
        takes = ", ".join(wanted) or "none"
        raise UsageError(f"the query {name} has no parameter {extra[0]}; it takes {takes}")
    for key in NUMBERS:
        if key in given and not re.fullmatch(r"[1-9][0-9]{0,11}", str(given[key])):
            raise UsageError(f"{key} is {given[key]}; give a whole number from 1")


def resolved(connection: Connection, name: str, given: Mapping[str, str]) -> dict[str, Any]:
    """Return the values as the graph spells them. A mistyped one would only match nothing."""
    values = DEFAULTS | {key: int(given[key]) for key in NUMBERS if key in given}
    values |= {key: header_of(connection, given[key])["name"] for key in RUNS if key in given}
    for key in SITES:
        if key in given:
            names = Names(
                read_outline(connection, header_of(connection, given["run"])).family.input_records
            )
            values[key] = names.label(*names.residue(given[key]))
    if len(sites := [values[key] for key in SITES if key in values]) > len(set(sites)):
        raise UsageError(f"{sites[0]} is given twice; name two different residues")
    return {key: values[key] for key in parameters_of(name)}


def filled_in(name: str, values: Mapping[str, Any]) -> str:
    """Return a query that needs no parameters, for a link, which cannot carry any."""
    title = title_of(name).partition(":")[0]
    body = _PARAMETER.sub(lambda found: literal(values[found[1]]), _without_comments(cypher(name)))
    return f"// {title}\n{body}".strip()


def literal(value: str | int | None) -> str:
    if not isinstance(value, str):
        return json.dumps(value)
    return f"'{''.join(map(_escaped, value))}'"


def _escaped(letter: str) -> str:
    """Cypher expands \\uXXXX before it looks for a string's end, so that cannot hide a quote.

    It does hide `&` and `#` from the Browser, which ends a link's query there even when encoded.
    """
    if letter in "'\\":
        return f"\\{letter}"
    if re.fullmatch(r"[\w .:|/-]", letter, re.ASCII):
        return letter
    units = letter.encode("utf-16-be").hex()
    return "".join(f"\\u{units[at : at + 4]}" for at in range(0, len(units), 4))


def _without_comments(text: str) -> str:
    return re.sub(r"(?m)^ *//.*\n", "", text)


def _option(key: str) -> str:
    value = "RUN" if key in RUNS else "NAME:POSITION" if key in SITES else "NUMBER"
    return "--run RUN" if key == "run" else f"-p {key}={value}"
