"""graphalign db query"""

import json
import re
from typing import Any

import click

from graphalign.cli.tables import json_option, print_json, print_table
from graphalign.errors import UsageError
from graphalign.model.records import readable


@click.command()
@click.argument("text", metavar="NAME-OR-CYPHER")
@click.option("--run", help="The value of $run.")
@click.option("-p", "--param", "pairs", metavar="NAME=VALUE", multiple=True, help="A parameter.")
@click.option("--write", is_flag=True, help="Allow the query to change the database.")
@json_option
def query(text: str, run: str | None, pairs: tuple[str, ...], write: bool, as_json: bool) -> None:
    """Run a shipped query by its name, or Cypher of your own.

    A VALUE that is valid JSON is taken as that, so 12 is a number and '"12"' is text.
    """
    from graphalign.store.locate import connect
    from graphalign.store.queries import named_queries

    shipped = named_queries()
    if re.fullmatch(r"[\w-]*", text) and text not in shipped:
        raise UsageError(f"there is no query named {text}; choose from {', '.join(shipped)}")
    parameters = dict(map(_parameter, pairs)) | ({} if run is None else {"run": readable(run)})
    with connect() as connection:
        rows = connection.ask(shipped.get(text, readable(text)), parameters, write)
    (print_json if as_json else print_table)(rows)


def _parameter(pair: str) -> tuple[str, Any]:
    name, equals, value = readable(pair).partition("=")
    if not equals:
        raise UsageError(f"{pair} is not a parameter; write NAME=VALUE")
    try:
        return name, json.loads(value)
    except ValueError:
        return name, value
