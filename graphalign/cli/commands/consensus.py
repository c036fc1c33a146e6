"""graphalign consensus"""

from typing import Any

import click

from graphalign.cli.messages import progress_bar
from graphalign.cli.options import PATH, centre_options, gap_options, scoring_options, type_option
from graphalign.cli.startup import load_numba
from graphalign.cli.tables import json_option, print_fields, print_json
from graphalign.model.records import plain_number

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
    load_numba()
    from graphalign.classic.commands.consensus import ConsensusRequest
    from graphalign.runtime.workers import Workers

    request = ConsensusRequest.of(**options)
    with progress_bar() as progress:
        found = request.find(alignment, Workers.of(progress=progress)).as_json()
    if as_json:
        print_json(found)
    else:
        print_fields(
            {
                _LABELS.get(name, name.replace("_", " ")): (
                    plain_number(value) if isinstance(value, float) else value
                )
                for name, value in found.items()
                if value is not None and name != "metric"
            }
        )
