"""How the private server is configured and launched."""

import os
import socket
from pathlib import Path

from graphalign.runtime.memory import total_memory
from graphalign.store.server.browser import extended_browser_jar, login_commands

LOOPBACK = "127.0.0.1"
BOLT_PORT, HTTP_PORT = 7687, 7474
MEGABYTE = 2**20


def free_port(preferred: int) -> int:
    with socket.socket() as probe:
        # Connections that linger after a stop must not make the usual port look taken.
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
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
        "browser.post_connect_cmd": login_commands(http),
    }
    for name in ("conf", "web"):  # the Browser is served only if `web` exists
        (folder / name).mkdir(parents=True, exist_ok=True)
    lines = (f"{name}={value}\n" for name, value in settings.items())
    (folder / "conf" / "neo4j.conf").write_text("".join(lines))


def launch_command(java: str, jars: Path, folder: Path) -> list[str]:
    """Make the class path ready, and return the command."""
    opened = [
        f"--add-opens=java.base/{p}=ALL-UNNAMED" for p in ("java.nio", "java.io", "sun.nio.ch")
    ]
    return [
        java,
        f"-Xmx{_share_of_memory(6, 4096)}m",
        "-XX:+UseParallelGC",
        "-XX:+ExitOnOutOfMemoryError",
        *opened,
        "-cp",
        os.pathsep.join(map(str, [*extended_browser_jar(jars, folder), jars / "*"])),
        "org.neo4j.server.CommunityEntryPoint",
        f"--home-dir={folder}",
        f"--config-dir={folder / 'conf'}",
        "--console-mode",
    ]


def _share_of_memory(divisor: int, most: int) -> int:
    return max(256, min(most, total_memory() // MEGABYTE // divisor))
