"""graphalign db"""

import json
import os
import re
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import click

from graphalign.cli.messages import progress_bar, say
from graphalign.cli.tables import json_option, print_fields, print_json, print_table
from graphalign.errors import InputError, ServiceError, UsageError
from graphalign.model.records import readable
from graphalign.runtime.workers import no_progress
from graphalign.store.locate import connect
from graphalign.store.queries import cypher

parameter_option = click.option(
    "-p", "--param", "pairs", metavar="NAME=VALUE", multiple=True, help="A parameter of the query."
)


@click.group()
def db() -> None:
    """Run a private Neo4j server, and manage the runs in it.

    If NEO4J_URI, NEO4J_USERNAME and NEO4J_PASSWORD are set, runs are kept in that server instead.
    """


@db.command()
@click.option(
    "--heap", metavar="SIZE", help="Its memory, such as 8g.  [default: a sixth of all, up to 4g]"
)
@json_option
def up(heap: str | None, as_json: bool) -> None:
    """Start the private server, fetching it the first time."""
    from graphalign.store.server.control import PrivateServer

    PrivateServer().up(heap)
    if os.environ.get("NEO4J_URI"):
        say("warning: NEO4J_URI is set, so other commands will use that server; unset it")
    (print_json if as_json else print_fields)(_private_server())


@db.command()
def down() -> None:
    """Stop the private server. Its runs are kept."""
    from graphalign.store.server.control import PrivateServer

    say("stopped the server" if PrivateServer().down() else "the server was not running")


@db.command()
@json_option
def status(as_json: bool) -> None:
    """Say whether the server answers. The exit status is 1 if it does not."""
    from graphalign.store.graph.catalogue import list_runs

    try:
        with connect() as connection:
            report = {"running": True, "uri": str(connection.address)}
            report |= {} if os.environ.get("NEO4J_URI") else _private_server()
            report["runs"] = len(list_runs(connection))
    except ServiceError:
        if as_json:
            print_json({"running": False})
        raise
    (print_json if as_json else print_fields)(report)


@db.command()
@json_option
def runs(as_json: bool) -> None:
    """List the runs in the database."""
    from graphalign.store.graph.catalogue import list_runs

    with connect() as connection:
        rows = list_runs(connection)
    (print_json if as_json else print_table)(rows)
    if not rows and not as_json:
        say("there are no runs yet; make one with `graphalign align --neo4j`")


@db.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("--name", metavar="RUN", help="The run's name.  [default: the file's stem]")
@click.option(
    "--no-evidence",
    is_flag=True,
    help="Keep only sequences, columns, features, doubts and suspects, in far less room.",
)
def push(files: tuple[str, ...], name: str | None, no_evidence: bool) -> None:
    """Copy .galign files, or a folder of them, into the database.

    A later push without --no-evidence adds the evidence. Of several files, those that are there
    already are passed over.
    """
    from graphalign.store import runfile
    from graphalign.store.graph import pushing

    paths = [path for file in files for path in runfile.files_in(file)]
    is_one, faults, kept = paths == [Path(files[0])], [], 0
    if name is not None and not is_one:
        raise UsageError("--name names one run; leave it out, or give one file at a time")
    run = runfile.load(paths[0]) if is_one else None
    with connect() as connection, progress_bar() as progress:
        if run:
            name = paths[0].stem if name is None else name
            pushing.push(connection, name, run, not no_evidence, progress)
        for done, path in enumerate([] if run else paths):
            progress("runs", done, len(paths))
            try:
                pushing.push(
                    connection, path.stem, runfile.load(path), not no_evidence, no_progress
                )
            except pushing.AlreadyThereError:
                kept += 1
            except (InputError, UsageError) as error:
                faults.append(f"failed: {path.name}: {error}")
    for fault in faults:
        say(fault)
    told = f"{len(paths) - len(faults):,} of {len(paths):,} runs are in Neo4j"
    if faults:
        raise InputError(f"{told}; mend the others, and push again")
    earlier = f", {kept:,} of them from earlier" * bool(kept)
    say(f"the run is in Neo4j as {readable(name or '')}" if is_one else told + earlier)


@db.command()
@click.argument("names", metavar="[RUN]...", nargs=-1)
def upgrade(names: tuple[str, ...]) -> None:
    """Give runs of an older release the nodes that newer queries need: these runs, or all."""
    from graphalign.store.graph import catalogue, pushing

    with connect() as connection, progress_bar() as progress:
        rows = [] if names else catalogue.list_runs(connection)
        chosen = names or [row["name"] for row in rows if row["stage"] == "complete"]
        done = sum(pushing.upgrade(connection, name, progress) for name in chosen)
    say(
        f"upgraded {done:,} of {len(chosen):,} runs"
        + "; the rest were current" * (done < len(chosen))
    )


@db.command()
@click.argument("run")
@click.option("-o", "--output", metavar="FILE", required=True, help="The .galign file to write.")
def pull(run: str, output: str) -> None:
    """Copy a run from the database into a .galign file."""
    from graphalign.formats.gate import RUN, admit
    from graphalign.store.graph.catalogue import header_of
    from graphalign.store.graph.reader import read_run
    from graphalign.store.replacing import save_over

    admit([(output, RUN)])
    with connect() as connection:
        save_over(read_run(connection, header_of(connection, run)), output)


# A name that it was once released under.
db.add_command(click.Command("offer", params=pull.params, callback=pull.callback, hidden=True))


@db.command()
@click.argument("run")
@click.option("--yes", is_flag=True, help="Do not ask.")
def delete(run: str, yes: bool) -> None:
    """Delete a run from the database, and nothing else."""
    from graphalign.store.graph.catalogue import delete_run, header_of

    with connect() as connection:
        header_of(connection, run, usable=False)
        if not yes and not sys.stdin.isatty():
            raise UsageError("deleting cannot be undone; add --yes to go ahead")
        if not yes:
            click.confirm(f"Delete the run {run!r}?", abort=True, err=True)
        delete_run(connection, run)
    say(f"deleted {run}")


def _private_server() -> dict[str, Any]:
    from graphalign.store.server.control import USERNAME, PrivateServer

    server = PrivateServer()
    state = server.running()
    if state is None:
        return {"running": False}
    return {
        "running": True,
        "uri": state.uri,
        "browser": state.browser,
        "username": USERNAME,
        "password_file": str(server.password_file),
        "pid": state.pid,
    }


@db.command()
@click.argument("text", metavar="[NAME-OR-CYPHER]", required=False)
@click.option("--run", metavar="RUN", help="The value of $run.")
@parameter_option
@click.option("--write", is_flag=True, help="Allow the query to change the database.")
@json_option
def query(
    text: str | None, run: str | None, pairs: tuple[str, ...], write: bool, as_json: bool
) -> None:
    """Run a shipped query by its name, or Cypher of your own. With neither, list those shipped.

    In your own Cypher, a VALUE that is valid JSON is taken as that, so 12 is a number and '"12"'
    is text.
    """
    from graphalign.audit import browser

    given, named_run = named_values(pairs), {} if run is None else {"run": readable(run)}
    if text is None:
        rows = browser.catalogue()
    elif re.fullmatch(r"[\w-]*", text):
        given |= named_run
        browser.require_parameters(text, given)
        with connect() as connection:
            rows = connection.ask(cypher(text), browser.resolved(connection, text, given), write)
        # A table has no use for the nodes and paths that the Browser draws.
        rows = [{k: v for k, v in row.items() if as_json or k != browser.PICTURE} for row in rows]
    else:
        values = {name: _typed(value) for name, value in given.items()} | named_run
        with connect() as connection:
            rows = connection.ask(readable(text), values, write)
    (print_json if as_json else print_table)(rows)
    if not rows and not as_json:
        say("the query returned no rows")


def named_values(pairs: Iterable[str]) -> dict[str, str]:
    values = {}
    for pair in pairs:
        name, equals, values[name] = readable(pair).partition("=")
        if not equals:
            raise UsageError(f"{pair} is not a parameter; write NAME=VALUE")
    return values


def _typed(value: str) -> Any:
    try:
        return json.loads(value)
    except ValueError:
        return value
