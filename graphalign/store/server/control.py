"""Starts, finds and stops the private server."""

import json
import logging
import os
import secrets
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path

import platformdirs
import psutil
from filelock import FileLock

from graphalign.errors import ServiceError
from graphalign.formats.output import write_text
from graphalign.runtime.cleanup import begun
from graphalign.store.connection import Address, Connection, LoginError
from graphalign.store.queries import cypher
from graphalign.store.server import config
from graphalign.store.server.download import Program, find_java, server_jars

USERNAME = "neo4j"
FACTORY_PASSWORD = "neo4j"
PATIENCE = 180  # seconds

log = logging.getLogger(__name__)


def default_home() -> Path:
    return Path(os.environ.get("GRAPHALIGN_HOME") or platformdirs.user_data_dir("graphalign"))


class _PortTakenError(ServiceError):
    """The server could not listen."""


@dataclass(frozen=True)
class Running:
    pid: int
    bolt_port: int
    http_port: int

    @property
    def uri(self) -> str:
        return f"bolt://{config.LOOPBACK}:{self.bolt_port}"

    @property
    def browser(self) -> str:
        return f"http://localhost:{self.http_port}/browser/"


class PrivateServer:
    """One user's server. All its files lie in one folder."""

    def __init__(self, home: Path | None = None) -> None:
        self.home = (home or default_home()).resolve()
        self.folder = self.home / "server"
        self.password_file = self.folder / "password"
        self._state_file = self.folder / "running.json"
        self._transcript = self.folder / "console.log"

    def running(self) -> Running | None:
        """A recorded process id counts only if that process is this server: ids are reused."""
        try:
            state = Running(**json.loads(self._state_file.read_text()))
            arguments = psutil.Process(state.pid).cmdline()
        except (OSError, ValueError, TypeError, psutil.Error):
            return None
        return state if f"--home-dir={self.folder}" in arguments else None

    def address(self, state: Running) -> Address:
        try:
            return Address(state.uri, USERNAME, self.password_file.read_text().strip(), "neo4j")
        except OSError as error:
            raise ServiceError(
                f"cannot read {self.password_file}: {error.strerror}; restore it, "
                "or set NEO4J_URI and NEO4J_PASSWORD"
            ) from error

    def up(self, heap: str | None = None) -> Running:
        megabytes = config.heap_of(heap)
        with self._locked():
            if state := self.running():
                if heap and f"-Xmx{megabytes}m" not in psutil.Process(state.pid).cmdline():
                    raise ServiceError(
                        "the server is running with another heap; stop it with `graphalign db down`"
                    )
                self._await_start(lambda: self.running() is not None)
                self._log_in(state)
                return state
            java = find_java()
            jars = server_jars(self.home, java)
            command = config.launch_command(java, jars, self.folder, megabytes)
            # Another program may take a free port in the seconds before the server binds it.
            with suppress(_PortTakenError):
                return self._start(command)
            return self._start(command)

    def down(self) -> bool:
        """Stop the server, and say whether it was running."""
        if not self.folder.exists():
            return False
        with self._locked():
            if state := self.running():
                self._stop(state)
            self._state_file.unlink(missing_ok=True)
        return state is not None

    @contextmanager
    def _locked(self) -> Iterator[None]:
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            with FileLock(self.folder / "lock"):
                yield
        except OSError as error:
            raise ServiceError(
                f"cannot use {self.home}: {error.strerror}; set GRAPHALIGN_HOME to a folder "
                "that has room and that you can write to"
            ) from error

    def _start(self, command: list[str]) -> Running:
        self._ensure_password()
        ports = config.free_port(config.BOLT_PORT), config.free_port(config.HTTP_PORT)
        config.write_configuration(self.folder, *ports)
        log.info("starting Neo4j")
        launch = partial(Program, command, self.folder, self._transcript, start_new_session=True)
        with begun(launch, Program.terminate) as process:
            state = Running(process.pid, *ports)
            write_text(self._state_file, json.dumps(asdict(state)))
            self._await_start(lambda: process.poll() is None)
            self._log_in(state)
        return state

    def _ensure_password(self) -> None:
        self.password_file.touch(mode=0o600)
        self.password_file.chmod(0o600)
        if not self.password_file.stat().st_size:
            self.password_file.write_text(secrets.token_hex(16) + "\n")

    def _await_start(self, is_alive: Callable[[], bool]) -> None:
        deadline = time.monotonic() + PATIENCE
        while "Started." not in self._transcript.read_text(errors="replace"):
            if not is_alive() or time.monotonic() > deadline:
                taken = "already in use" in self._transcript.read_text(errors="replace")
                failure = _PortTakenError if taken else ServiceError
                raise failure(f"Neo4j did not start; see why in {self._transcript}")
            time.sleep(0.1)

    def _log_in(self, state: Running) -> None:
        """Check the password, setting it first if the server is new."""
        address = self.address(state)
        with suppress(LoginError):
            return Connection(address).close()
        factory = replace(address, password=FACTORY_PASSWORD, database="system")
        try:
            # Sent as a parameter, the new password appears in no process list and no log.
            with Connection(factory, verify=False) as connection:
                query = cypher("schema/first-password")
                connection.write(query, old=FACTORY_PASSWORD, new=address.password)
        except LoginError:
            raise LoginError(
                f"{self.password_file} does not hold the server's password; put it back, or run "
                f"`graphalign db down` and delete {self.folder} with all its runs"
            ) from None

    def _stop(self, state: Running) -> None:
        for send_signal in (psutil.Process.terminate, psutil.Process.kill):
            with suppress(psutil.Error):
                if self.running() == state:
                    send_signal(psutil.Process(state.pid))
            deadline = time.monotonic() + PATIENCE
            while self.running() and time.monotonic() < deadline:
                time.sleep(0.1)
