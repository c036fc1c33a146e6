"""graphalign pair"""

import re
from typing import Any

import click

from graphalign.classic.commands.choices import MODES
from graphalign.cli.options import PATH, gap_options, scoring_options, type_option
from graphalign.cli.startup import load_numba
from graphalign.cli.tables import json_option, print_json
from graphalign.errors import UsageError
from graphalign.formats.choices import EXTENSIONS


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
    type=click.Choice([name for name in EXTENSIONS if name != "stockholm"], case_sensitive=False),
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
    from graphalign.formats.output import leaves_standard_output, write_text

    load_numba()
    from graphalign.classic.commands.pair import PairRequest
    from graphalign.classic.commands.pair_files import format_scores, pair_format, write_pair

    request, name = PairRequest.of(**options), pair_format(output, file_format)
    output = output or ("-" if file_format else None)
    reports = leaves_standard_output(output, through_table, needed=as_json)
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
