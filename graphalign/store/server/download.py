"""Finds Java, and fetches the server. Neo4j is GPL-3.0, so it is fetched and never shipped."""

import logging
import os
import re
import shutil
import subprocess
from functools import partial
from pathlib import Path
from typing import Any

from graphalign.errors import ServiceError
from graphalign.runtime.cleanup import begun, on_failure

NEO4J_VERSION = "5.26.30"
BROWSER_VERSION = "5.24.0"
JAVA_VERSIONS = (17, 21)

log = logging.getLogger(__name__)

_POM = f"""<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>graphalign</groupId><artifactId>server</artifactId><version>1</version>
  <dependencies>
    <dependency>
      <groupId>org.neo4j</groupId><artifactId>neo4j</artifactId>
      <version>{NEO4J_VERSION}</version>
    </dependency>
    <dependency>
      <groupId>org.neo4j.client</groupId><artifactId>neo4j-browser</artifactId>
      <version>{BROWSER_VERSION}</version>
    </dependency>
  </dependencies>
</project>
"""


class Program(subprocess.Popen[bytes]):
    """Runs in a folder, with no input, and with all its output in a transcript."""

    def __init__(self, command: list[str], folder: Path, transcript: Path, **options: Any) -> None:
        with transcript.open("wb") as output:
            options |= {"stdin": subprocess.DEVNULL, "stdout": output, "stderr": output}
            super().__init__(command, cwd=folder, **options)

    def __del__(self) -> None:
        """The server is meant to outlive this process, so there is nothing to warn of."""


def find_java() -> str:
    """Return the first Java that Neo4j supports: the one in JAVA_HOME, else the one on the path."""
    home = os.environ.get("JAVA_HOME")
    found = [shutil.which("java", path=Path(home, "bin")) if home else None, shutil.which("java")]
    versions = {java: _major_version(java) for java in found if java}
    for java, version in versions.items():
        if version in JAVA_VERSIONS:
            return java
    seen = ", ".join(f"{java} is Java {v or 'of no known version'}" for java, v in versions.items())
    raise ServiceError(
        f"Neo4j needs Java 17 or 21, and {seen or 'no Java was found'}; install one "
        "(apt-get install openjdk-17-jre-headless), or point JAVA_HOME to it"
    )


def server_jars(home: Path, java: str) -> Path:
    """Return the folder of the server's jars, fetching them the first time."""
    jars = home / f"neo4j-{NEO4J_VERSION}"
    if not jars.is_dir():
        scratch = home / "download"
        shutil.rmtree(scratch, ignore_errors=True)
        with on_failure(lambda: shutil.rmtree(scratch, ignore_errors=True)):
            _fetch(scratch, home / "download.log", java)
            (scratch / "jars").rename(jars)
        shutil.rmtree(scratch)
    return jars


def _fetch(folder: Path, transcript: Path, java: str) -> None:
    maven = shutil.which("mvn")
    if not maven:
        raise ServiceError("fetching Neo4j needs Maven; install it (apt-get install maven)")
    log.info("fetching Neo4j %s, about 140 MB; this happens once", NEO4J_VERSION)
    folder.mkdir()
    (folder / "pom.xml").write_text(_POM)
    command = [maven, "--batch-mode", "--update-snapshots", "dependency:copy-dependencies"]
    command += ["-DoutputDirectory=jars", "-DincludeScope=runtime"]
    environment = dict(os.environ)
    if not Path(java).is_relative_to(environment.get("JAVA_HOME", "")):
        environment.pop("JAVA_HOME", None)  # Maven would insist on the Java that was passed over
    launch = partial(Program, command, folder, transcript, env=environment)
    with begun(launch, Program.kill) as process:
        failed = process.wait()
    if failed:
        raise ServiceError(
            f"Maven could not fetch Neo4j; check the network and try again (see {transcript})"
        )


def _major_version(java: str) -> int | None:
    try:
        banner = subprocess.run([java, "-version"], capture_output=True, text=True, check=False)
    except OSError:
        return None
    version = re.search(r'version "(?:1\.)?(\d+)', banner.stderr)
    return int(version[1]) if version else None
