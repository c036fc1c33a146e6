"""A real Neo4j server for the tests. Each test removes the runs it made, and nothing else."""

import fcntl
import os
import secrets
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest

from graphalign.errors import ServiceError
from graphalign.store.connection import Address, Connection
from graphalign.store.graph.catalogue import delete_run, list_runs
from graphalign.store.server.control import PrivateServer, default_home
from graphalign.store.server.download import NEO4J_VERSION


def unavailable(reason):
    """Skip for want of a program. In CI that is a failure."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def docker_answers():
    command = ["docker", "info"]
    return shutil.which("docker") and subprocess.run(command, capture_output=True).returncode == 0


def started(home):
    """Start a private server in a folder, borrowing the user's jars if they are there."""
    jars = default_home() / f"neo4j-{NEO4J_VERSION}"
    if jars.is_dir():
        (home / jars.name).symlink_to(jars)
    server = PrivateServer(home)
    # Workers take turns, since they share Maven's folder and look for free ports.
    with Path(tempfile.gettempdir(), f"graphalign-tests-{os.getuid()}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        try:
            server.up()
        except ServiceError as error:
            unavailable(str(error))
    return server


@pytest.fixture(scope="session")
def private_server(tmp_path_factory):
    server = started(tmp_path_factory.mktemp("home"))
    yield server
    server.down()


@pytest.fixture(scope="session")
def address(request):
    """The server in NEO4J_TEST_URI, else a container, else a private one."""
    if uri := os.environ.get("NEO4J_TEST_URI"):
        username = os.environ.get("NEO4J_TEST_USERNAME", "neo4j")
        yield Address(uri, username, os.environ.get("NEO4J_TEST_PASSWORD", ""))
    elif docker_answers():
        from testcontainers.community.neo4j import Neo4jContainer

        with Neo4jContainer("neo4j:5.26") as container:
            yield Address(container.get_connection_url(), container.username, container.password)
    else:
        server = request.getfixturevalue("private_server")
        yield server.address(server.running())


@pytest.fixture
def database(address, monkeypatch):
    """A connection, with the environment set so that commands use the same server."""
    monkeypatch.setenv("NEO4J_URI", address.uri)
    monkeypatch.setenv("NEO4J_USERNAME", address.username)
    monkeypatch.setenv("NEO4J_PASSWORD", address.password)
    monkeypatch.delenv("NEO4J_DATABASE", raising=False)
    with Connection(address) as connection:
        yield connection


@pytest.fixture
def run_name(database):
    """A fresh name. Every run whose name starts with it is deleted afterwards."""
    prefix = f"test-{secrets.token_hex(4)}"
    yield prefix
    for row in list_runs(database):
        if row["name"].startswith(prefix):
            delete_run(database, row["name"])


@pytest.fixture
def no_server(monkeypatch, tmp_path):
    """An environment that names no server, and a home folder that has none."""
    for name in ("URI", "USERNAME", "PASSWORD", "DATABASE"):
        monkeypatch.delenv(f"NEO4J_{name}", raising=False)
    monkeypatch.setenv("GRAPHALIGN_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture
def closed_port():
    """A loopback port that this test holds, and on which nothing listens."""
    with socket.socket() as holder:
        holder.bind(("127.0.0.1", 0))
        yield holder.getsockname()[1]
