"""graphalign cuts"""

import click

from graphalign.cli.messages import say
from graphalign.cli.tables import json_option, print_json, print_table, print_tsv
from graphalign.errors import UsageError
from graphalign.methods import method_of

KINDS = ("cut", "break", "drop", "refusal", "restore", "ban", "move")
TABLE_ROWS = 30


@click.command()
@click.argument("run")
@click.option("--kind", "kinds", type=click.Choice(KINDS), multiple=True, help="Only this kind.")
@click.option("--sequence", "sequences", metavar="NAME", multiple=True, help="Only this sequence.")
@click.option("--region", "regions", metavar="NAME:FROM-TO", multiple=True, help="Only this part.")
@click.option("--columns", metavar="FROM-TO", help="Only these columns of the alignment.")
@click.option(
    "--limit",
    type=click.IntRange(0),
    metavar="N",
    help=f"How many to list; 0 for all.  [default: {TABLE_ROWS} in a table, else all]",
)
@click.option("--tsv", "as_tsv", is_flag=True, help="Report as tab-separated values.")
@json_option
def cuts(
    run: str,
    kinds: tuple[str, ...],
    sequences: tuple[str, ...],
    regions: tuple[str, ...],
    columns: str | None,
    limit: int | None,
    as_tsv: bool,
    as_json: bool,
) -> None:
    """List a run's decisions, the costliest first.

    RUN is a .galign file or the name of a run in Neo4j. --kind, --sequence and --region may be
    repeated.
    """
    from graphalign.audit.decisions import FIELDS, Register, sites_in
    from graphalign.store.locate import open_run

    if as_tsv and as_json:
        raise UsageError("--tsv and --json are two formats; choose one")
    if limit is None and not (as_tsv or as_json):
        limit = TABLE_ROWS
    state = open_run(run)
    register = Register(state)
    chosen = register.select(kinds, sites_in(state, sequences, regions, columns))
    rows = [register.row(decision) for decision in chosen[: limit or None]]
    if as_tsv:
        print_tsv(FIELDS, rows)
    else:
        (print_json if as_json else print_table)(rows)
    if len(rows) < len(chosen):
        say(f"these are {len(rows)} of {len(chosen)} decisions; --limit 0 lists all")
    elif not method_of(state).has_graph:
        say(f"the method {state.settings.method} optimises a cost, and takes no decisions")
    elif not rows:
        say(f"none of the run's {len(state.decisions)} decisions matches")
