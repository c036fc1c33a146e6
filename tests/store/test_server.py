"""The private server, started for real in a home folder of the tests' own."""

import json
import os
import select
import shutil
import signal
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import psutil
import pytest

from graphalign.errors import ServerLostError, ServiceError
from graphalign.pipeline.execution import Resumption, in_neo4j, resumed
from graphalign.runtime.workers import Workers
from graphalign.store.graph.catalogue import header_of
from graphalign.store.locate import connect
from graphalign.store.server.control import PrivateServer
from graphalign.store.server.download import NEO4J_VERSION, find_java
from tests.store.graphs import picture, push, tangled_run
from tests.store.killed import in_mid_write
from tests.support.commands import PROGRAM, fail, graphalign, succeed
from tests.support.database import started, unavailable
from tests.support.families import continued, new_run


@pytest.fixture(scope="module")
def shared_server(tmp_path_factory):
    server = started(tmp_path_factory.mktemp("a home"))
    yield server
    server.down()


@pytest.fixture
def server(shared_server, no_server, monkeypatch):
    monkeypatch.setenv("GRAPHALIGN_HOME", str(shared_server.home))
    shared_server.up()
    return shared_server


def test_the_first_two_runs_may_start_at_once(server):
    """Both find a database without constraints."""
    run = new_run(["MKVLAAGIW", "MKVLAGIW"], method="dialign")
    with ThreadPoolExecutor() as pool:
        results = pool.map(lambda _: in_neo4j(run, None, "first", Workers()), "ab")
        assert list(results) == [continued(run)] * 2
    assert {"first", "first-2"} <= {r["name"] for r in json.loads(succeed("db", "runs", "--json"))}


def test_up_and_status_report_the_one_server(server):
    state = server.running()
    up, status = (json.loads(succeed("db", command, "--json")) for command in ("up", "status"))
    assert up.items() <= status.items()
    assert (up["running"], up["pid"], up["uri"]) == (True, state.pid, state.uri)


def test_it_listens_on_loopback_only_and_reports_to_nobody(server):
    state = server.running()
    sockets = psutil.Process(state.pid).net_connections("inet")
    listening = {s.laddr for s in sockets if s.status != psutil.CONN_ESTABLISHED and not s.raddr}
    assert {address.port for address in listening} == {state.bolt_port, state.http_port}
    assert {address.ip.removeprefix("::ffff:") for address in listening} == {"127.0.0.1"}
    rows = json.loads(succeed("db", "query", "SHOW SETTINGS YIELD name, value", "--json"))
    settings = {row["name"]: row["value"] for row in rows}
    assert settings["dbms.usage_report.enabled"] == settings["client.allow_telemetry"] == "false"
    assert settings["dbms.security.auth_enabled"] == "true"


def test_the_password_is_in_its_file_and_nowhere_else(server, tmp_path):
    password = server.password_file.read_text().strip()
    assert len(password) >= 32
    assert server.password_file.stat().st_mode & 0o777 == 0o600
    (tmp_path / "in.fa").write_text(">a\nMKVLAAGIW\n>b\nMKVLAGIW\n")
    saved = tmp_path / "run.galign"
    said = [graphalign("db", command) for command in ("up", "status", "runs")]
    said.append(graphalign("align", tmp_path / "in.fa", "--neo4j", "--save", saved))
    said.append(graphalign("browse", "in", "--files", tmp_path / "browser"))
    said.append(graphalign("report", "in", "-o", tmp_path / "run.html"))
    said.append(graphalign("export", "in", "-o", tmp_path / "run.graphml"))
    assert [outcome.status for outcome in said] == [0] * 7
    assert password not in str(said) + str(psutil.Process(server.running().pid).cmdline())
    assert password not in repr(server.address(server.running()))
    shutil.unpack_archive(saved, tmp_path / "unpacked", "zip")
    files = [path for top in (server.folder, tmp_path) for path in top.rglob("*") if path.is_file()]
    assert [path for path in files if password.encode() in path.read_bytes()] == [
        server.password_file
    ]


def test_the_browsers_port_in_place_of_bolts(server, monkeypatch):
    monkeypatch.setenv("NEO4J_URI", f"bolt://127.0.0.1:{server.running().http_port}")
    assert "cannot reach Neo4j" in fail("db", "runs")


@pytest.mark.parametrize("password", ["wrong-secret", "neo4j"])
def test_a_wrong_password(server, monkeypatch, tmp_path, password):
    """On this server alone, because wrong passwords lock an account for a while."""
    monkeypatch.setenv("NEO4J_URI", server.running().uri)
    monkeypatch.setenv("NEO4J_PASSWORD", password)
    (tmp_path / "in.fa").write_text(">a\nMKV\n")
    message = fail("align", tmp_path / "in.fa", "--neo4j", "-o", tmp_path / "out.fa")
    assert "refused the login of neo4j; check NEO4J_USERNAME and NEO4J_PASSWORD" in message
    assert "secret" not in message
    assert not (tmp_path / "out.fa").exists()


@pytest.mark.parametrize(
    "query",
    [
        "CREATE INDEX mine FOR (gene:Gene) ON gene.name",
        "DROP CONSTRAINT graphalign_Run IF EXISTS",
        "CREATE USER guest SET PASSWORD 'long enough'",
        "UNWIND [1] AS i CALL (i) { CREATE (:Gene) } IN TRANSACTIONS",
    ],
)
def test_a_query_changes_neither_schema_nor_users_unasked(server, query):
    assert "add --write" in fail("db", "query", query)


def test_a_server_killed_in_mid_write_is_started_again_and_the_run_goes_on(server):
    killed = server.running()

    def kill():
        psutil.Process(killed.pid).kill()
        psutil.Process(killed.pid).wait(60)

    with pytest.raises(ServerLostError, match="graphalign resume cut-short"):
        in_neo4j(tangled_run(), "cut-short", "", Workers(1, in_mid_write("paths", kill)))
    assert "no Neo4j server is running" in fail("db", "runs")

    # The record of the process is now stale, its ports get taken, and two commands start at once.
    with ExitStack() as stack:
        for port in (killed.bolt_port, killed.http_port):
            with suppress(OSError):  # somebody else was quicker
                stack.enter_context(socket.create_server(("127.0.0.1", port)))
        command = [*PROGRAM, "db", "up", "--json"]
        starts = [subprocess.Popen(command, stdout=subprocess.PIPE) for _ in "ab"]
        one, other = (json.loads(start.communicate(timeout=400)[0]) for start in starts)
    assert one == other
    assert one["pid"] == server.running().pid != killed.pid
    assert one["uri"] != killed.uri

    expected = continued(tangled_run())
    with connect() as database:
        header = header_of(database, "cut-short")
        assert (header["stage"], header["writing"]) == ("successions", True)
        assert resumed("cut-short", Resumption(Workers())) == expected
        push(database, "whole", expected)
        assert picture(database, "cut-short") == picture(database, "whole")


def test_the_heap_is_the_one_asked_for(server):
    assert "db down" in fail("db", "up", "--heap", "700m")
    succeed("db", "down")
    succeed("db", "up", "--heap", "700m")
    assert "-Xmx700m" in psutil.Process(server.running().pid).cmdline()


def test_down_stops_it(server):
    process = psutil.Process(server.running().pid)
    assert "stopped the server" in graphalign("db", "down").err
    with suppress(psutil.NoSuchProcess):
        assert not process.cmdline()
    assert "was not running" in graphalign("db", "down").err
    outcome = graphalign("db", "status", "--json")
    assert (outcome.status, json.loads(outcome.out)) == (1, {"running": False})


@pytest.mark.parametrize("record", ["", "[]", '{"pid": PID, "bolt_port": 1, "http_port": 2}'])
def test_a_stale_record_harms_no_other_process(no_server, record):
    (no_server / "server").mkdir(parents=True)
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as bystander:
        (no_server / "server/running.json").write_text(record.replace("PID", str(bystander.pid)))
        assert "no Neo4j server is running" in fail("db", "status")
        assert "was not running" in graphalign("db", "down").err
    assert bystander.returncode == 0


def install_java(home, version):
    """Write a program that gives a Java's banner, and fails at anything else."""
    (home / "bin").mkdir(parents=True)
    banner = f'openjdk version "{version}"'
    (home / "bin/java").write_text(f"#!/bin/sh\necho '{banner}' >&2\n[ \"$1\" = -version ]\n")
    (home / "bin/java").chmod(0o755)


@pytest.fixture
def bare_machine(no_server, monkeypatch, tmp_path):
    """Nothing is on the path but what a test puts in `bin`."""
    monkeypatch.delenv("JAVA_HOME", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    return tmp_path


@pytest.mark.parametrize(
    ("version", "message"),
    [
        (None, "no Java was found; install one"),
        ("1.8.0_402", "is Java 8; install one"),
        ("25", "is Java 25; install one"),
        ("21.0.4", "needs Maven; install it"),
    ],
)
def test_a_missing_or_wrong_program_is_named(bare_machine, version, message):
    if version:
        install_java(bare_machine, version)
    assert message in fail("db", "up")


def test_a_wrong_java_home_is_passed_over(bare_machine, monkeypatch):
    install_java(bare_machine, "17.0.9")
    install_java(bare_machine / "old", "11.0.2")
    monkeypatch.setenv("JAVA_HOME", str(bare_machine / "old"))
    assert find_java() == str(bare_machine / "bin/java")


def test_a_server_that_dies_at_once_points_to_its_log(bare_machine, no_server):
    install_java(bare_machine, "17.0.9")
    (no_server / f"neo4j-{NEO4J_VERSION}").mkdir(parents=True)
    assert f"did not start; see why in {no_server}" in fail("db", "up")
    assert PrivateServer().running() is None


@pytest.mark.parametrize("program", ["mvn", "java"])
def test_an_interrupted_download_or_start_leaves_nothing_running(bare_machine, no_server, program):
    install_java(bare_machine, "17.0.9")
    jars, signs = no_server / f"neo4j-{NEO4J_VERSION}", bare_machine / "signs"
    if program == "java":
        jars.mkdir(parents=True)
    # The stand-in says that it has started, and keeps that pipe open for as long as it lives.
    os.mkfifo(signs)
    (bare_machine / "bin" / program).write_text(
        f"""#!/bin/sh
        [ "$1" = -version ] && echo 'version "17"' >&2 && exit
        exec >"{signs}"; echo started; exec /bin/sleep 600"""
    )
    (bare_machine / "bin" / program).chmod(0o755)
    with (
        subprocess.Popen([*PROGRAM, "db", "up"], stderr=subprocess.PIPE) as job,
        signs.open() as pipe,
    ):
        assert pipe.readline() == "started\n"
        job.send_signal(signal.SIGINT)
        assert job.stderr.read().splitlines()[1:] == [b"graphalign: interrupted"]
        assert select.select([pipe], [], [], 60)[0], f"{program} is still running"
    assert job.returncode in (130, -signal.SIGINT)
    assert not (no_server / "download").exists()
    assert jars.exists() == (program == "java")


def test_a_failed_download_leaves_nothing_behind(no_server, tmp_path):
    try:
        find_java()
    except ServiceError as error:
        unavailable(str(error))
    if not shutil.which("mvn"):
        unavailable("this needs Maven; install it (apt-get install maven)")
    # Maven finds this file above its working folder.
    (tmp_path / ".mvn").mkdir()
    (tmp_path / ".mvn/maven.config").write_text(f"--offline\n-Dmaven.repo.local={tmp_path}/empty")
    assert "could not fetch Neo4j; check the network" in fail("db", "up")
    assert sorted(path.name for path in no_server.iterdir()) == ["download.log", "server"]


def test_a_home_that_cannot_be_written(no_server):
    no_server.write_text("a file")
    assert "set GRAPHALIGN_HOME" in fail("db", "up")


@pytest.mark.parametrize("size", ["8", "1m", "lots", "999999g", "-Xmx1g"])
def test_a_heap_that_cannot_be_had_is_refused(no_server, size):
    assert "give a size such as 2g" in fail("db", "up", f"--heap={size}", status=2)
