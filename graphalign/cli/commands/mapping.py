"""graphalign map and concat"""

import click

from graphalign.cli.messages import say
from graphalign.cli.options import PATH, format_option, output_option
from graphalign.cli.tables import json_option, print_json, print_table
from graphalign.errors import UsageError
from graphalign.store.locate import open_homology


@click.command("map")
@click.argument("run")
@click.argument("site", required=False)
@click.option("--features", is_flag=True, help="Carry features over to the rows that lack them.")
@click.option("--to", metavar="NAME", multiple=True, help="Only to this row. It may be repeated.")
@click.option("-o", "--output", metavar="FILE", help="With --features: the file to write.")
@click.option(
    "--format",
    "format_",
    type=click.Choice(["tsv", "gff3"], case_sensitive=False),
    help="With --features.  [default: from the output's suffix, else tsv]",
)
@json_option
def map_(
    run: str,
    site: str | None,
    features: bool,
    to: tuple[str, ...],
    output: str | None,
    format_: str | None,
    as_json: bool,
) -> None:
    """Give a residue's counterpart in every row, or carry features over.

    RUN is a .galign file or the name of a run in Neo4j. SITE is NAME:POSITION, or NAME@NUMBER in
    the row's own numbering.
    """
    from graphalign.audit.export.carried import write_carried

    if features == (site is not None):
        raise UsageError("give one site as NAME:POSITION or NAME@NUMBER, or else --features")
    if (output or format_) and (as_json or not features):
        raise UsageError("-o and --format write carried features; leave them out, and redirect")
    homology = open_homology(run)
    rows = homology.carried(to) if site is None else homology.counterparts(site, to)
    if as_json:
        print_json(rows)
    elif features:
        write_carried(rows, output, format_)
    else:
        print_table([row | {"features": "; ".join(row["features"]) or None} for row in rows])
    if not rows:
        has_any = any(homology.features())
        say("no row lacks a feature" if has_any else "the run has none; align with --features FILE")


@click.command()
@click.argument("alignments", metavar="ALN...", type=PATH, nargs=-1, required=True)
@output_option
@format_option
@click.option(
    "--partitions", metavar="FILE", help="Where each gene lies: NEXUS for .nex, else RAxML's form."
)
@click.option(
    "--taxon",
    metavar="REGEX",
    help="Its first group finds the taxon in a row's header.  [default: the row's name]",
)
@click.option(
    "--min-taxa", type=click.IntRange(1), default=1, metavar="N", help="Drop a gene with fewer."
)
def concat(
    alignments: tuple[str, ...],
    output: str | None,
    format: str | None,
    partitions: str | None,
    taxon: str | None,
    min_taxa: int,
) -> None:
    """Join alignments into a supermatrix, with a row for each taxon.

    ALN is an alignment, or the folder that a batch wrote. A taxon that a gene lacks gets gaps.
    """
    from graphalign.pipeline.supermatrix import Supermatrix

    Supermatrix.of(alignments, taxon, min_taxa).write(output, partitions, format)
