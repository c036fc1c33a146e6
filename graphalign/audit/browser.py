"""A run in Neo4j Browser: the shipped queries, their parameters, and a link that opens one."""

import json
import logging
import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlencode, urlsplit

from graphalign.audit.labels import Labels
from graphalign.errors import InputError, UsageError
from graphalign.model.run import COMPLETE
from graphalign.runtime.workers import Progress
from graphalign.store import runfile
from graphalign.store.connection import Address, Connection
from graphalign.store.graph.catalogue import has_evidence, header_of, is_outdated, list_runs
from graphalign.store.graph.reader import read_outline, read_run
from graphalign.store.graph.store import Neo4jStore
from graphalign.store.queries import cypher, named_queries
from graphalign.store.server.config import HTTP_PORT, LOOPBACK
from graphalign.store.server.control import PrivateServer

PICTURE = "picture"  # the column that holds the nodes and paths to draw
RUNS, SITES, NUMBERS = ("run", "other_run"), ("site", "other"), ("column", "decision")
TEXTS = ("sequence", "note")
# The queries that need no evidence: those on a run's own node, and those on its findings.
OUTLINES = ("overview", "doubts")
FINDINGS = (
    "counterparts",
    "bridge",
    "disagreements",
    "unexplained",
    "doubtful-features",
    "annotate",
)
DEFAULTS: dict[str, Any] = {"decision": None}

_PARAMETER = re.compile(r"\$(\w+)")

HTTPS_PORT = 7473

log = logging.getLogger(__name__)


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
        choices = ", ".join(named_queries())
        raise UsageError(f"there is no query named {name}; choose from {choices}")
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
    values |= {key: given[key] for key in TEXTS if key in given}
    whole = "run" in parameters_of(name) and name not in OUTLINES + FINDINGS
    headers = {key: header_of(connection, given[key], whole=whole) for key in RUNS if key in given}
    for key, header in headers.items():
        values[key] = header["name"]
        if name in FINDINGS and "columns" not in header:
            command = "db upgrade" if header["stage"] == COMPLETE else "resume"
            raise InputError(
                f"the run {header['name']} has no nodes for its columns yet; "
                f"add them with `graphalign {command} RUN`"
            )
    for key in SITES:
        if key in given:
            outline = read_outline(connection, headers["run"])
            names = outline.family.input_names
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
    value = "TEXT" if key in TEXTS else value
    return "--run RUN" if key == "run" else f"-p {key}={value}"


def choices_for(given: Mapping[str, str]) -> list[str]:
    """Name the queries about a pair, a residue or a whole run, the most telling first."""
    if "other" in given:
        return ["why-cut", "why"]
    if "site" in given:
        return ["site"]
    return ["cut"] if "decision" in given else ["cut", "doubts", "costliest", "overview"]


def first_query(connection: Connection, given: Mapping[str, str]) -> str:
    """Return the first of the choices that has something to show."""
    *choices, last = choices_for(given)
    header = header_of(connection, given["run"], whole=False)
    if is_outdated(header):
        log.info("an older release wrote this run; `graphalign db upgrade` completes its pictures")
    if not has_evidence(header) and not {"other", "decision"} & set(given):
        choices, last = ([], "counterparts") if "site" in given else (["doubts"], "overview")
    for name in choices:
        if connection.read(cypher(name), **resolved(connection, name, given)):
            return name
    return last


def guide_values(connection: Connection, given: Mapping[str, str]) -> dict[str, str]:
    """Return parameters that suit a run: those given, or else those of its first doubt."""
    header = header_of(connection, given["run"], whole=False)
    outline = read_outline(connection, header)
    labels, last = Labels(outline), outline.family.site_count - 1
    doubted = [site - 1 for site in header.get("doubts", [])[:2]] or [0, last]
    site, other = (labels.segment(each, 1) for each in doubted)
    values = {"run": header["name"], "site": site, "other": other}
    names = outline.family.input_names
    values |= {key: names.label(*names.residue(given[key])) for key in SITES if key in given}
    doubts = connection.read(cypher("doubts"), run=header["name"])
    values |= {"column": doubts[0]["column"] if doubts else 1, **DEFAULTS}
    values |= {key: int(given[key]) for key in NUMBERS if key in given}
    values["other_run"] = given.get("other_run", header.get("parent") or f"{header['name']}-2")
    return {name: literal(value) for name, value in values.items()}


def private_server_at(address: Address) -> PrivateServer | None:
    """Return the server that `db up` started, if it is the one at this address."""
    server = PrivateServer()
    state, local = server.running(), address.host in (LOOPBACK, "localhost")
    return server if state and local and urlsplit(address.uri).port == state.bolt_port else None


def link_to(address: Address, query: str) -> str:
    """Put a query in the editor, and name server and user. The Browser asks for the password."""
    server = urlsplit(str(address))
    login = f"{server.scheme}://{quote(address.username, safe='')}@{server.netloc}"
    fields = {"dbms": login, "db": address.database, "cmd": "edit", "arg": query}
    given = {name: value for name, value in fields.items() if value}
    return f"{_page(address)}?{urlencode(given, quote_via=quote, safe=':@/,')}"


def _page(address: Address) -> str:
    if page := os.environ.get("NEO4J_BROWSER_URL"):
        if not page.startswith(("http://", "https://")) or any(sign in page for sign in "@?#"):
            raise UsageError(
                "NEO4J_BROWSER_URL is not a plain web address; set it to one like "
                f"http://localhost:{HTTP_PORT}/browser/, with no login"
            )
        return page
    if (server := private_server_at(address)) and (state := server.running()):
        return state.browser
    is_secure = "+s" in urlsplit(address.uri).scheme
    scheme, port = ("https", HTTPS_PORT) if is_secure else ("http", HTTP_PORT)
    host = f"[{address.host}]" if ":" in address.host else address.host
    return f"{scheme}://{host}:{port}/browser/"


def name_in_database(connection: Connection, file: str, progress: Progress) -> str:
    """Return the name of the file's run, copying it in unless an earlier call has.

    The Browser sees only the database, so a saved run goes there first.
    """
    run, stem = runfile.load(file), Path(file).stem
    for row in list_runs(connection):
        alike = (row["stage"], row["edges"], row["evidence"]) == (run.stage, len(run.edges), True)
        if alike and row["name"].startswith(stem):
            stored = read_run(connection, header_of(connection, row["name"]))
            # Pins and bans made in the Browser since do not make it another run.
            if replace(stored, curation=run.curation) == run:
                return str(row["name"])
    store = Neo4jStore.create_numbered(connection, stem, run, progress)
    store.commit(run)
    log.info("copied %s into Neo4j as %s", file, store.name)
    return store.name
