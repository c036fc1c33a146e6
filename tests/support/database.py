"""A real Neo4j server for the tests. Each test removes the runs it made, and nothing else."""

import os
import secrets
import shutil
import subprocess

import pytest

from graphalign.errors import ServiceError
from graphalign.store.connection import Address, Connection
from graphalign.store.graph.catalogue import delete_run, list_runs
from graphalign.store.server.control import PrivateServer


def unavailable(reason):
    """Skip for want of a program. In CI that is a failure."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def docker_answers():
    command = ["docker", "info"]
    return shutil.which("docker") and subprocess.run(command, capture_output=True).returncode == 0


@pytest.fixture(scope="session")
def private_server(tmp_path_factory):
    server = PrivateServer(tmp_path_factory.mktemp("home"))
    try:
        server.up()
    except ServiceError as error:
        unavailable(str(error))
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
