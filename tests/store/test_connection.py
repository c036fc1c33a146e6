"""Retries, bookmarks and certificates, against a real server or a socket of the test's own."""

import socket
import ssl
import subprocess
import threading
from contextlib import suppress

import pytest
from neo4j import ManagedTransaction
from neo4j.exceptions import Neo4jError

from graphalign.errors import ServiceError
from graphalign.store.connection import Address, BatchTooLargeError, Connection


def failing_once(monkeypatch, code):
    """One server cannot be made to lose an election, so its answer is put in its mouth."""
    run, attempts = ManagedTransaction.run, []

    def flaky(transaction, *arguments):
        attempts.append(arguments)
        if len(attempts) == 1:
            raise Neo4jError._hydrate_neo4j(code=code, message="as a cluster would say")
        return run(transaction, *arguments)

    monkeypatch.setattr(ManagedTransaction, "run", flaky)
    return attempts


@pytest.mark.parametrize(
    "code",
    [
        "Neo.ClientError.Cluster.NotALeader",
        "Neo.ClientError.Security.AuthorizationExpired",
        "Neo.TransientError.Transaction.DeadlockDetected",
    ],
)
def test_what_the_driver_calls_retryable_is_retried(database, monkeypatch, code):
    attempts = failing_once(monkeypatch, code)
    assert database.write("RETURN 1 AS one") == [{"one": 1}]
    assert len(attempts) == 2


def test_a_batch_that_is_too_large_is_not_sent_again(database, monkeypatch):
    attempts = failing_once(monkeypatch, "Neo.TransientError.General.MemoryPoolOutOfMemoryError")
    with pytest.raises(BatchTooLargeError, match="db up --heap"):
        database.write("RETURN 1")
    assert len(attempts) == 1


def test_each_query_waits_for_the_bookmark_of_the_last(database):
    assert not database._bookmarks.get_bookmarks()
    database.write("RETURN 1")
    assert database._bookmarks.get_bookmarks()


@pytest.fixture
def self_signed_port(tmp_path):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    making = "openssl req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=localhost"
    subprocess.run(
        [*making.split(), "-keyout", key, "-out", certificate], capture_output=True, check=True
    )
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)

    def serve():
        with suppress(OSError):
            while True:
                with listener.accept()[0] as client, suppress(OSError):
                    context.wrap_socket(client, server_side=True).close()

    with socket.create_server(("127.0.0.1", 0)) as listener:
        server = threading.Thread(target=serve)
        server.start()
        yield listener.getsockname()[1]
        listener.shutdown(socket.SHUT_RDWR)
        server.join()


@pytest.mark.parametrize("scheme", ["bolt+s", "neo4j+s"])
def test_a_bad_certificate_is_named(self_signed_port, scheme):
    with pytest.raises(ServiceError, match=r"certificate .* not trusted \(self.signed.*\+ssc"):
        Connection(Address(f"{scheme}://127.0.0.1:{self_signed_port}", "neo4j", "none"))


def test_a_server_without_encryption_is_named(private_server):
    address = private_server.address(private_server.running())
    with pytest.raises(ServiceError, match="does not answer to encryption"):
        Connection(Address(address.uri.replace("bolt", "bolt+s"), "neo4j", "none"))
