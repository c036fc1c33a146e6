"""graphalign pair, layout and score"""

import re
from typing import Any

import click

from graphalign.classic.commands.choices import LAYOUT_METHODS, MIN_IDENTITY, MIN_OVERLAP, MODES
from graphalign.cli.messages import progress_bar
from graphalign.cli.options import (
    PATH,
    centre_options,
    gap_options,
    scoring_options,
    threads_option,
    tree_option,
    type_option,
    weighing_options,
)
from graphalign.cli.tables import json_option, print_fields, print_json, print_table
from graphalign.errors import UsageError
from graphalign.formats.choices import EXTENSIONS
from graphalign.model.records import plain_number
from graphalign.runtime.workers import Workers


def _point(_: click.Context, __: click.Parameter, text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    if not (numbers := re.fullmatch(r"(\d{1,12}):(\d{1,12})", text, re.ASCII)):
        raise UsageError(f"{text} is not a point; write I:J, as in 12:15")
    return int(numbers[1]), int(numbers[2])


@click.command()
@click.argument("inputs", metavar="IN [IN]", type=PATH, nargs=-1, required=True)
@click.option("--names", nargs=2, metavar="NAME NAME", help="Which two, if there are more.")
@click.option("--mode", type=click.Choice(MODES), help="Which ends are free.  [default: global]")
@click.option(
    "--normalise", type=float, metavar="L", help="Align locally, by score / (columns + L)."
)
@click.option("--edit-distance", is_flag=True, help="Count edits, in place of scores.")
@click.option("--four-russians", is_flag=True, help="Count edits by looking up blocks.")
@type_option
@scoring_options
@gap_options
@click.option(
    "--through",
    metavar="I:J",
    callback=_point,
    help="Pass the point just after letter I of the first sequence and J of the second.",
)
@click.option(
    "--through-table",
    type=PATH,
    metavar="FILE.tsv",
    help="Write the best score through each point.",
)
@click.option(
    "-o", "--output", type=PATH, metavar="OUT", help="Write the two rows as an alignment."
)
@click.option(
    "--format",
    "file_format",
    type=click.Choice(
        [name for name in EXTENSIONS if name not in ("stockholm", "vcf")], case_sensitive=False
    ),
    help="OUT's format.  [default: by OUT's extension, else fasta]",
)
@json_option
def pair(
    inputs: tuple[str, ...],
    through_table: str | None,
    output: str | None,
    file_format: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Align two sequences optimally: both in one IN, or one in each.

    semiglobal fits the whole first sequence into the second, overlap lets either hang over at each
    end, and local finds the best two parts. A gap of length l costs open + (l - 1) * extend,
    so give both as positive numbers.

    By default, proteins get BLOSUM62 and gap costs of 11 and 1; nucleotides get +2 for a match, -3
    for a mismatch and gap costs of 5 and 2.
    """
    from graphalign.classic.commands.pair import PairRequest, format_scores, pair_format, write_pair
    from graphalign.formats.gate import TABLE, alignment_in, leaves_standard_output
    from graphalign.formats.output import write_text

    request, name = PairRequest.of(**options), pair_format(output, file_format)
    output = output or ("-" if file_format else None)
    outputs = (output, alignment_in(file_format)), (through_table, TABLE)
    reports = leaves_standard_output(outputs, [*inputs, options["matrix"]], needed=as_json)
    found = request.align(*inputs)
    table = format_scores(found.scores_through(), *found.sequences) if through_table else ""
    if output:
        write_pair(found, output, name)
    if through_table:
        write_text(through_table, table)
    if as_json:
        print_json(found.as_json())
    elif reports:
        write_text(None, f"{found}\n")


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
@click.option("--one-strand", is_flag=True, help="Reverse-complement no read.")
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
    """Join reads of either strand into contigs, by their overlaps.

    An overlap is what `graphalign pair --mode overlap` finds, with the same scores. A read's
    offset is the number of the consensus's letters before it.
    """
    from graphalign.classic.commands.layout import LayoutRequest, format_contigs, format_overlaps
    from graphalign.formats.gate import FASTA, TABLE, leaves_standard_output
    from graphalign.formats.output import write_text

    request = LayoutRequest.of(**options)
    outputs = (output, FASTA), (overlaps, TABLE)
    reports = leaves_standard_output(outputs, [reads, options["matrix"]], needed=as_json)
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
        rows = [{"contig": c, "read": read, "offset": offset} for c, read, offset in places]
        if flipped := set(found.reversed):
            rows = [row | {"strand": "-" if row["read"] in flipped else "+"} for row in rows]
        print_table(rows)
        if not output:
            click.echo(f"\n{format_contigs(found)}", nl=False)


@click.command()
@click.argument("alignment", metavar="ALN", type=PATH)
@type_option
@scoring_options
@gap_options
@tree_option
@click.option("--centre", metavar="NAME", help="The star's centre.  [default: the best]")
@weighing_options
@json_option
def score(alignment: str, as_json: bool, **options: Any) -> None:
    """Give an alignment's costs, and its DIALIGN score.

    The sum-of-pairs, star and consensus costs come as distances and as similarities. --tree adds
    the tree cost, and the fixed-tree cost if the inner nodes are sequences too.
    """
    from graphalign.classic.commands.score import ScoreRequest

    with progress_bar() as progress:
        scores = ScoreRequest.of(**options).score(alignment, Workers.of(progress=progress))
    if as_json:
        print_json(scores.as_json())
        return
    measures = {
        "sum of pairs": scores.sum_of_pairs,
        "its lower bound": (scores.lower_bound, None),
        f"star around {scores.centre}": scores.star,
        "consensus": scores.consensus,
        "fixed tree": scores.fixed_tree,
        "tree": scores.tree,
        "DIALIGN": (None, scores.dialign),
    }
    rows = []
    for name, values in measures.items():
        if values and values != (None, None):
            distance, similarity = (None if v is None else plain_number(v) for v in values)
            rows.append({"cost": name, "distance": distance, "similarity": similarity})
    print_table(rows)


# The consensus error is that of the centre string, which its bare name would not suggest.
_LABELS = {"consensus_error": "centre's consensus error"}


@click.command()
@click.argument("alignment", metavar="ALN", type=PATH)
@click.option(
    "--free-ends",
    is_flag=True,
    help="Give the gaps at a row's ends no vote: for reads and other partial sequences.",
)
@type_option
@scoring_options
@gap_options
@centre_options
@json_option
def consensus(alignment: str, as_json: bool, **options: Any) -> None:
    """Give an alignment's consensus and its centre, with their errors.

    The consensus has the best letter for each column. The centre is the sequence that is nearest
    to all, and stands in for the Steiner string. Unaligned sequences have only a centre.
    """
    from graphalign.classic.commands.consensus import ConsensusRequest

    request = ConsensusRequest.of(**options)
    with progress_bar() as progress:
        found = request.find(alignment, Workers.of(progress=progress)).as_json()
    if as_json:
        print_json(found)
        return
    shown = {}
    for name, value in found.items():
        if value is not None and name != "metric":
            label = _LABELS.get(name, name.replace("_", " "))
            shown[label] = plain_number(value) if isinstance(value, float) else value
    print_fields(shown)
