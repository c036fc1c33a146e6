"""graphalign score"""

from typing import Any

import click

from graphalign.cli.messages import progress_bar
from graphalign.cli.options import (
    PATH,
    gap_options,
    scoring_options,
    tree_option,
    type_option,
    weighing_options,
)
from graphalign.cli.startup import load_numba
from graphalign.cli.tables import json_option, print_json, print_table
from graphalign.model.records import plain_number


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
    load_numba()
    from graphalign.classic.commands.score import ScoreRequest
    from graphalign.runtime.workers import Workers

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
