"""graphalign layout"""

from typing import Any

import click

from graphalign.classic.commands.choices import LAYOUT_METHODS, MIN_IDENTITY, MIN_OVERLAP
from graphalign.cli.messages import progress_bar
from graphalign.cli.options import PATH, gap_options, scoring_options, threads_option, type_option
from graphalign.cli.startup import load_numba
from graphalign.cli.tables import json_option, print_json, print_table


@click.command(context_settings={"show_default": True})
@click.argument("reads", metavar="IN", type=PATH)
@click.option(
    "--method",
    type=click.Choice(LAYOUT_METHODS),
    default=LAYOUT_METHODS[0],
    help="The maximum spanning forest, or the greedy path.",
)
@click.option(
    "--min-overlap", default=MIN_OVERLAP, metavar="N", help="The columns that an overlap needs."
)
@click.option(
    "--min-identity",
    default=MIN_IDENTITY,
    metavar="PERCENT",
    help="The identity that an overlap needs.",
)
@type_option
@scoring_options
@gap_options
@click.option("-o", "--output", type=PATH, metavar="OUT", help="Write the contigs as FASTA.")
@click.option("--overlaps", type=PATH, metavar="FILE.tsv", help="Write the overlap graph.")
@threads_option
@json_option
def layout(
    reads: str,
    output: str | None,
    overlaps: str | None,
    threads: int | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Join reads of one strand into contigs, by their overlaps.

    An overlap is what `graphalign pair --mode overlap` finds, with the same scores. A read's
    offset is the number of the consensus's letters before it.
    """
    from graphalign.formats.output import leaves_standard_output, write_text
    from graphalign.runtime.workers import Workers

    load_numba()
    from graphalign.classic.commands.contig_files import format_contigs, format_overlaps
    from graphalign.classic.commands.layout import LayoutRequest

    request = LayoutRequest.of(**options)
    reports = leaves_standard_output(output, overlaps, needed=as_json)
    with progress_bar() as progress:
        found = request.lay_out(reads, Workers.of(threads, progress))
    if output:
        write_text(output, format_contigs(found))
    if overlaps:
        write_text(overlaps, format_overlaps(found))
    if as_json:
        print_json(found.as_json())
    elif reports:
        places = ((c.name, *place) for c in found.contigs for place in c.offsets.items())
        print_table([{"contig": c, "read": read, "offset": offset} for c, read, offset in places])
        if not output:
            click.echo(f"\n{format_contigs(found)}", nl=False)
