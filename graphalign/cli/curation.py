"""`pin` and `ban` differ only in what they ask for."""

from functools import partial

import click

from graphalign.cli.messages import say
from graphalign.cli.tables import json_option, print_json, print_table
from graphalign.errors import UsageError


def curation_command(kind: str, summary: str) -> click.Command:
    usage = (
        f"{summary}\n\nRUN is a .galign file or the name of a run in Neo4j. SITE is NAME:POSITION. "
        f"The {kind} waits until `graphalign resume RUN` realigns into a new run."
    )

    @click.command(kind, help=usage)
    @click.argument("run")
    @click.argument("sites", metavar="SITE SITE", nargs=-1)
    @click.option("--remove", is_flag=True, help=f"Take back a {kind} that is still waiting.")
    @click.option("--list", "only_list", is_flag=True, help="Only list the run's pins and bans.")
    @json_option
    def command(
        run: str, sites: tuple[str, ...], remove: bool, only_list: bool, as_json: bool
    ) -> None:
        from graphalign.audit.curation import curate, listing, with_pair, without_pair

        if len(sites) != (0 if only_list else 2) or (only_list and remove):
            raise UsageError("give two sites as NAME:POSITION, or --list alone")
        if only_list:
            state = curate(run, lambda unchanged: unchanged)
        else:
            change = without_pair if remove else with_pair
            state = curate(run, partial(change, kind=kind, one=sites[0], other=sites[1]))
        (print_json if as_json else print_table)(listing(state))
        if state.curation.demands:
            say(f"realign with `graphalign resume {run}`")
        else:
            say("no pin or ban is waiting")

    return command
