"""How the private server is configured and launched."""

import os
import re
import socket
from pathlib import Path

from graphalign.errors import UsageError
from graphalign.runtime.memory import total_memory
from graphalign.store.server.browser import dressed_browser, login_commands

LOOPBACK = "127.0.0.1"
BOLT_PORT, HTTP_PORT = 7687, 7474
MEGABYTE, LEAST_MEGABYTES = 2**20, 256
_OPENED_PACKAGES = ("java.nio", "java.io", "sun.nio.ch")


def free_port(preferred: int) -> int:
    with socket.socket() as probe:
        # Connections that linger after a stop must not make the usual port look taken.
        # On Windows, the option would make a port that is in use look free.
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, os.name != "nt")
        try:
            probe.bind((LOOPBACK, preferred))
        except OSError:
            probe.bind((LOOPBACK, 0))
        return int(probe.getsockname()[1])


def write_configuration(folder: Path, bolt: int, http: int) -> None:
    settings = {
        "server.default_listen_address": LOOPBACK,
        "server.bolt.enabled": "true",
        "server.bolt.listen_address": f"{LOOPBACK}:{bolt}",
        "server.bolt.advertised_address": f"localhost:{bolt}",
        "server.http.enabled": "true",
        "server.http.listen_address": f"{LOOPBACK}:{http}",
        "server.http.advertised_address": f"localhost:{http}",
        "server.https.enabled": "false",
        # The HTTP port accepts any origin, so without a login any web page could reach the server.
        "dbms.security.auth_enabled": "true",
        "dbms.security.allow_csv_import_from_file_urls": "false",
        "dbms.usage_report.enabled": "false",
        "client.allow_telemetry": "false",
        "server.memory.pagecache.size": f"{_share_of_memory(16, 2048)}m",
        # Grouping a node's relationships by type slows writing, for little gain here.
        "db.relationship_grouping_threshold": "100000",
        # The store's queries name their indexes, so a new plan would be the same plan.
        "dbms.cypher.min_replan_interval": "24h",
        "db.tx_log.preallocate": "false",
        "db.tx_log.rotation.retention_policy": "keep_none",
        "dbms.cypher.forbid_exhaustive_shortestpath": "true",
        "browser.post_connect_cmd": login_commands(folder, http),
    }
    for name in ("conf", "web"):  # the Browser is served only if `web` exists
        (folder / name).mkdir(parents=True, exist_ok=True)
    lines = (f"{name}={value}\n" for name, value in settings.items())
    (folder / "conf" / "neo4j.conf").write_text("".join(lines))


def heap_of(size: str | None) -> int:
    """Take a size as Java writes it, and return megabytes. The default is a share of the memory."""
    if size is None:
        return _share_of_memory(6, 4096)
    found = re.fullmatch(r"(\d{1,9})([mg])b?", size.lower(), re.ASCII)
    most = total_memory() // MEGABYTE
    megabytes = int(found[1]) * {"m": 1, "g": 1024}[found[2]] if found else 0
    if not LEAST_MEGABYTES <= megabytes <= most:
        raise UsageError(
            f"--heap is {size}; give a size such as 2g, from {LEAST_MEGABYTES}m to {most}m"
        )
    return megabytes


def launch_command(java: str, jars: Path, folder: Path, heap: int) -> list[str]:
    """Make the class path ready, and return the command."""
    return [
        java,
        f"-Xmx{heap}m",
        "-XX:+UseParallelGC",
        "-XX:+ExitOnOutOfMemoryError",
        *(f"--add-opens=java.base/{package}=ALL-UNNAMED" for package in _OPENED_PACKAGES),
        "-cp",
        os.pathsep.join(map(str, [*dressed_browser(jars, folder), jars / "*"])),
        "org.neo4j.server.CommunityEntryPoint",
        f"--home-dir={folder}",
        f"--config-dir={folder / 'conf'}",
        "--console-mode",
    ]


def _share_of_memory(divisor: int, most: int) -> int:
    return max(LEAST_MEGABYTES, min(most, total_memory() // MEGABYTE // divisor))
