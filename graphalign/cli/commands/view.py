"""graphalign report, export and browse"""

import os
import sys
from pathlib import Path

import click

from graphalign.cli.commands.db import named_values, parameter_option
from graphalign.cli.messages import progress_bar, say
from graphalign.cli.tables import json_option, print_json
from graphalign.errors import UsageError
from graphalign.formats.choices import TABLES, VIEWS
from graphalign.formats.compression import unpacked_name
from graphalign.store.locate import connect, connect_for, open_run

FORMATS = (
    *("tsv", "graphml", "jalview-annotations", "jalview-features", "fragments", "newick"),
    *("svg", "png"),
)
_WITH_REGIONS = ("graphml", "svg", "png")
_SUFFIXES = {f".{name}": name for name in ("tsv", *_WITH_REGIONS)} | {
    ".jva": "jalview-annotations",
    ".features": "jalview-features",
    ".frg": "fragments",
    ".nwk": "newick",
}


@click.command()
@click.argument("run")
@click.option("-o", "--output", metavar="FILE", required=True, help="The HTML file to write.")
@click.option("--title", help="The page's heading.  [default: the run's name]")
def report(run: str, output: str, title: str | None) -> None:
    """Write one HTML page that shows and explains a run, offline.

    RUN is a .galign file or the name of a run in Neo4j.
    """
    from graphalign.audit.report import report_of
    from graphalign.formats.gate import REPORT, admit
    from graphalign.formats.output import write_text
    from graphalign.store.runfile import SUFFIX, is_file

    if output.endswith(SUFFIX):
        raise UsageError(f"{output} is a name for a saved run; give one that ends in .html")
    admit([(output, REPORT)])
    name = Path(run).stem if is_file(run) else run
    write_text(output, report_of(open_run(run), title or name, run))


@click.command()
@click.argument("run")
@click.option(
    "--format",
    "format_",
    type=click.Choice(FORMATS, case_sensitive=False),
    help="What to write.  [default: from the output's suffix, else tsv]",
)
@click.option(
    "-o", "--output", metavar="PATH", help="The file or folder.  [default: standard output]"
)
@click.option(
    "--table",
    type=click.Choice(TABLES + VIEWS),
    metavar="NAME",
    help=f"For tsv: one of {', '.join(TABLES + VIEWS)}.  [default: edges]",
)
@click.option("--reference", metavar="NAME", help="For variants: its row.  [default: the first]")
@click.option("--columns", metavar="FROM-TO", help="For graphml, svg and png: only these columns.")
@click.option(
    "--sequence",
    "sequences",
    metavar="NAME",
    multiple=True,
    help="For graphml, svg and png: only these sequences. Repeat it for each.",
)
def export(
    run: str,
    format_: str | None,
    output: str | None,
    table: str | None,
    reference: str | None,
    columns: str | None,
    sequences: tuple[str, ...],
) -> None:
    """Write a run as tables, a graph, a figure or Jalview files.

    RUN is a .galign file or the name of a run in Neo4j. With tsv, an output that is a folder or
    ends in / gets a file for each table.
    """
    from graphalign.audit.export import contents_of
    from graphalign.formats.gate import Content, admit, spare
    from graphalign.formats.output import write_parts

    format_ = format_ or _SUFFIXES.get(unpacked_name(output or "").suffix.lower(), "tsv")
    if table and format_ != "tsv":
        raise UsageError(f"{format_} has no tables; leave out --table, or use --format tsv")
    if reference is not None and table != "variants":
        raise UsageError("--reference is for variants; add --table variants")
    if (columns is not None or sequences) and format_ not in _WITH_REGIONS:
        raise UsageError(f"{format_} covers the whole run; leave out --columns and --sequence")
    if format_ == "png" and not output and sys.stdout.isatty():
        raise UsageError("a terminal cannot show a PNG file; name one with -o")
    if output and output.endswith(".galign"):
        raise UsageError(f"{output} is a name for a saved run; choose another for the export")

    suffixes = [suffix for suffix, name in _SUFFIXES.items() if name == format_]
    content = Content(format_, suffixes, "give another name, or choose with --format")
    if format_ == "tsv" and output and (output.endswith(("/", os.sep)) or Path(output).is_dir()):
        paths = {name: Path(output, f"{name}.tsv") for name in ([table] if table else TABLES)}
        spare([(path, content) for path in paths.values()], ())
        state = open_run(run)
        Path(output).mkdir(parents=True, exist_ok=True)
        for name, path in paths.items():
            write_parts(path, contents_of(state, format_, name, reference=reference))
    else:
        admit([(output, content)])
        parts = contents_of(open_run(run), format_, table or "edges", columns, sequences, reference)
        write_parts(output, parts)


@click.command()
@click.argument("run")
@click.argument("site", required=False)
@click.argument("other", metavar="[SITE]", required=False)
@click.option("--query", metavar="NAME", help="One of those that `db query` lists.")
@parameter_option
@click.option("--no-open", is_flag=True, help="Only print the link.")
@click.option(
    "--files",
    metavar="DIR",
    help="Also write the style sheet, guide and queries, for a server that `db up` did not start.",
)
@json_option
def browse(
    run: str,
    site: str | None,
    other: str | None,
    query: str | None,
    pairs: tuple[str, ...],
    no_open: bool,
    files: str | None,
    as_json: bool,
) -> None:
    """Open Neo4j Browser on a run, with a query ready in its editor.

    The query shows the costliest cut, or the doubts if nothing was cut. With one SITE it shows that
    residue's edges, and with two, why they are or are not aligned. A SITE is NAME:POSITION. A
    .galign file is copied into the database first.
    """
    from graphalign.audit import browser
    from graphalign.formats.output import write_parts
    from graphalign.store.runfile import is_file
    from graphalign.store.server.browser import browser_files, show_in_guide

    named = {"run": run, "site": site, "other": other}
    given = named_values(pairs) | {key: value for key, value in named.items() if value is not None}
    browser.require_parameters(query or browser.choices_for(given)[0], given)
    with connect() if is_file(run) else connect_for(run) as connection:
        if is_file(run):
            with progress_bar() as progress:
                given["run"] = browser.name_in_database(connection, run, progress)
        query = query or browser.first_query(connection, given)
        text = browser.filled_in(query, browser.resolved(connection, query, given))
        values = browser.guide_values(connection, given)
    link = browser.link_to(connection.address, text)
    if server := browser.private_server_at(connection.address):
        show_in_guide(server.folder, values)
    if files:
        Path(files).mkdir(parents=True, exist_ok=True)
        for name, content in browser_files(values).items():
            write_parts(Path(files, name), [content])
    if as_json:
        print_json({"run": given["run"], "query": query, "cypher": text, "link": link})
        return
    click.echo(link)
    where = f" with the password in {server.password_file}" if server else ""
    say(f"log in as {connection.address.username}{where}, then run the query in the editor")
    if not no_open and _has_screen():
        import webbrowser

        webbrowser.open(link)


def _has_screen() -> bool:
    """Without one, the system would start a text browser in the terminal."""
    display = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    return sys.stdout.isatty() and (sys.platform in ("darwin", "win32") or bool(display))
