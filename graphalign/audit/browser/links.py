"""A link that opens Neo4j Browser with a query in its editor."""

import os
from collections.abc import Mapping
from urllib.parse import quote, urlencode, urlsplit

from graphalign.audit.browser.queries import resolved
from graphalign.errors import UsageError
from graphalign.store.connection import Address, Connection
from graphalign.store.queries import cypher
from graphalign.store.server.config import HTTP_PORT, LOOPBACK
from graphalign.store.server.control import PrivateServer

HTTPS_PORT = 7473


def choices_for(given: Mapping[str, str]) -> list[str]:
    """Name the queries about a pair, a residue or a whole run, the most telling first."""
    if "other" in given:
        return ["why-cut", "why"]
    if "site" in given:
        return ["site"]
    return ["cut"] if "decision" in given else ["cut", "costliest", "overview"]


def first_query(connection: Connection, given: Mapping[str, str]) -> str:
    """Return the first of the choices that has something to show."""
    *choices, last = choices_for(given)
    for name in choices:
        if connection.read(cypher(name), **resolved(connection, name, given)):
            return name
    return last


def private_server_at(address: Address) -> PrivateServer | None:
    """Return the server that `db up` started, if it is the one at this address."""
    server = PrivateServer()
    state, local = server.running(), address.host in (LOOPBACK, "localhost")
    return server if state and local and urlsplit(address.uri).port == state.bolt_port else None


def link_to(address: Address, query: str) -> str:
    """The link names the server and the user. The Browser asks for the password itself."""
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
    scheme, port = (
        ("https", HTTPS_PORT) if "+s" in urlsplit(address.uri).scheme else ("http", HTTP_PORT)
    )
    host = f"[{address.host}]" if ":" in address.host else address.host
    return f"{scheme}://{host}:{port}/browser/"
