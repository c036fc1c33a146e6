"""The one module that talks to Neo4j."""

import logging
import math
import ssl
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from typing import Any, Self
from urllib.parse import urlsplit

import neo4j
from neo4j import exceptions, graph

from graphalign.errors import GraphalignError, InputError, ServerLostError, ServiceError

Row = dict[str, Any]
# Seconds for which the driver retries. A cluster may be electing a leader; one server is just gone.
RETRY_IN_CLUSTER, RETRY_ON_ONE_SERVER = 30.0, 5.0
_LOGIN_CODES = ("Unauthorized", "CredentialsExpired")
_SHUTDOWN_CODES = ("DatabaseUnavailable", "Terminated")

# Without a handler, the driver's notes about labels not yet in use would reach standard error.
logging.getLogger("neo4j").addHandler(logging.NullHandler())


@dataclass(frozen=True)
class Address:
    uri: str
    username: str
    password: str = field(repr=False)
    database: str | None = None

    def __str__(self) -> str:
        """The URI, less any login that was typed into it."""
        scheme, separator, rest = self.uri.rpartition("://")
        return scheme + separator + rest.rpartition("@")[2]

    @property
    def host(self) -> str:
        return urlsplit(self.uri).hostname or "localhost"


class LoginError(ServiceError):
    """The server refused the user name or the password."""


class BatchTooLargeError(ServiceError):
    """The server ran out of memory for one transaction."""


class DuplicateError(InputError):
    """A write would have broken a uniqueness constraint."""


class _GuardFailedError(Exception):
    """Ends a transaction function, so that the driver rolls it back."""


class Connection:
    """Runs each query in a transaction of its own, and turns failures into one clear line.

    The driver retries whatever it calls retryable. One bookmark manager serves all sessions, so on
    a cluster each query sees what the earlier ones wrote.
    """

    def __init__(self, address: Address, verify: bool = True) -> None:
        self.address = address
        self._driver = _driver_for(address)
        self._bookmarks = neo4j.GraphDatabase.bookmark_manager()
        try:
            with self._explained("cannot reach"):
                if verify:
                    self._driver.verify_connectivity()
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._driver.close()

    def read(self, query: str, /, **parameters: Any) -> list[Row]:
        """Run a query in a mode in which the server refuses any change."""
        return self._transact(neo4j.READ_ACCESS, [query], parameters)

    def write(self, *queries: str, **parameters: Any) -> list[Row]:
        """Run queries in one transaction, and return the rows of the last.

        If an earlier one returns no row, nothing is written and no row is returned.
        """
        return self._transact(neo4j.WRITE_ACCESS, list(queries), parameters)

    @contextmanager
    def holding(self, query: str, /, **parameters: Any) -> Iterator[None]:
        """Keep the locks that a query takes until the block ends. What it wrote is rolled back."""
        with self._session(neo4j.WRITE_ACCESS) as session:
            with self._explained("lost"):
                session.begin_transaction().run(query, parameters).consume()
            yield

    def ask(self, query: str, parameters: Row, may_write: bool) -> list[Row]:
        """Run a user's query, and return nodes, relationships and paths as plain data."""
        mode = neo4j.WRITE_ACCESS if may_write else neo4j.READ_ACCESS
        with self._explained("lost"), self._session(mode) as session:
            return [_plain(dict(record)) for record in session.run(query, parameters)]

    def _session(self, mode: str) -> neo4j.Session:
        return self._driver.session(
            database=self.address.database,
            default_access_mode=mode,
            bookmark_manager=self._bookmarks,
        )

    def _transact(self, mode: str, queries: list[str], parameters: Row) -> list[Row]:
        with self._explained("lost"), self._session(mode) as session:
            execute = session.execute_read if mode == neo4j.READ_ACCESS else session.execute_write
            with suppress(_GuardFailedError):
                return execute(self._attempt, queries, parameters)
        return []

    def _attempt(
        self, transaction: neo4j.ManagedTransaction, queries: list[str], parameters: Row
    ) -> list[Row]:
        try:
            for guard in queries[:-1]:
                # A batch is large, and is worth sending only with the query that uses it.
                wanted = {name: value for name, value in parameters.items() if f"${name}" in guard}
                if not list(transaction.run(guard, wanted)):
                    raise _GuardFailedError
            return [dict(record) for record in transaction.run(queries[-1], parameters)]
        except exceptions.TransientError as error:
            # The driver would send the same batch again, where only a smaller one can help.
            if "Memory" in str(error.code):
                raise self._refusal(error) from None
            raise

    @contextmanager
    def _explained(self, trouble: str) -> Iterator[None]:
        try:
            yield
        except exceptions.Neo4jError as error:
            going_down = str(error.code).endswith(_SHUTDOWN_CODES)
            raise (self._lost(trouble) if going_down else self._refusal(error)) from None
        except OverflowError:
            raise InputError("a number is too large for Neo4j; keep within 64 bits") from None
        except (exceptions.DriverError, OSError, ValueError) as error:
            raise self._insecure(error) or self._lost(trouble) from None

    def _insecure(self, error: BaseException) -> ServiceError | None:
        """Routing hides why no router answered, so ask the same server directly."""
        uri = self.address.uri
        if uri.lower().startswith("neo4j+s"):
            direct_uri = f"bolt{uri[5:].partition('?')[0]}"
            try:
                with _driver_for(replace(self.address, uri=direct_uri)) as direct:
                    direct.verify_connectivity()
            except (exceptions.DriverError, exceptions.Neo4jError, OSError, ValueError) as cause:
                error = cause
        for fault in _causes(error):
            if isinstance(fault, ssl.SSLCertVerificationError):
                return ServiceError(
                    f"the certificate of Neo4j at {self.address} is not trusted "
                    f"({fault.verify_message}); name its authority's file in SSL_CERT_FILE, or to "
                    "accept any certificate, write +ssc for +s in NEO4J_URI"
                )
            if isinstance(fault, ssl.SSLError):
                return ServiceError(
                    f"Neo4j at {self.address} does not answer to encryption ({fault.reason}); "
                    "if it has none, leave the +s or +ssc out of NEO4J_URI"
                )
        return None

    def _lost(self, trouble: str) -> ServerLostError:
        return ServerLostError(
            f"{trouble} Neo4j at {self.address}; check NEO4J_URI, "
            "or start a server with `graphalign db up`"
        )

    def _refusal(self, error: exceptions.Neo4jError) -> GraphalignError:
        code, reason = str(error.code), str(error.message).partition("\n")[0]
        server = f"Neo4j at {self.address}"
        if code.endswith(_LOGIN_CODES):
            return LoginError(
                f"{server} refused the login of {self.address.username}; "
                "check NEO4J_USERNAME and NEO4J_PASSWORD"
            )
        if code.endswith("AuthenticationRateLimit"):
            remedy = "check NEO4J_PASSWORD, and wait some seconds"
            return ServiceError(f"{server} has had too many wrong passwords; {remedy}")
        if "Memory" in code:
            return BatchTooLargeError(
                "Neo4j ran out of memory; restart it with a larger heap: `graphalign db up --heap "
                "8g`, or for another server, server.memory.heap.max_size"
            )
        if code.endswith("ConstraintValidationFailed"):
            return DuplicateError(f"Neo4j refused a duplicate: {reason}")
        if code.endswith("AccessMode"):
            return InputError("that query would change the database; add --write to allow it")
        if code.endswith("DatabaseNotFound"):
            return ServiceError(f"{server} lacks that database; check NEO4J_DATABASE")
        if ".ClientError." in code:
            return InputError(f"Neo4j rejected the query: {reason}")
        return ServiceError(f"{server} failed: {reason}; see the server's log")


def _driver_for(address: Address) -> neo4j.Driver:
    # The Browser's http address is the likeliest mistake.
    if address.uri.lower().startswith(("bolt", "neo4j")):
        is_routed = address.uri.lower().startswith("neo4j")
        with suppress(exceptions.ConfigurationError, ValueError):
            return neo4j.GraphDatabase.driver(
                address.uri,
                auth=(address.username, address.password),
                connection_timeout=10,
                connection_acquisition_timeout=15,
                max_transaction_retry_time=RETRY_IN_CLUSTER if is_routed else RETRY_ON_ONE_SERVER,
                telemetry_disabled=True,
            )
    raise ServiceError(
        f"{address} is not a server's address; set NEO4J_URI to bolt://HOST:PORT, "
        "with the login in NEO4J_USERNAME and NEO4J_PASSWORD"
    )


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    if error is not None:
        yield error
        for inner in (*getattr(error, "exceptions", ()), error.__cause__ or error.__context__):
            yield from _causes(inner)


def _plain(value: Any) -> Any:
    if isinstance(value, graph.Node):
        return {"labels": sorted(value.labels), **_plain(dict(value))}
    if isinstance(value, graph.Relationship):
        return {"type": value.type, **_plain(dict(value))}
    if isinstance(value, graph.Path):
        return {"nodes": _plain(list(value.nodes)), "relationships": _plain(list(value))}
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)  # JSON has no such number
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return list(map(_plain, value)) if isinstance(value, list) else value
