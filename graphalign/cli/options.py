"""Options that several commands share."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

import click

from graphalign.model.settings import CHOICES, MOLECULES, STOPS, Settings

Command = TypeVar("Command", bound=Callable[..., Any])


def together(*options: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _setting(name: str, text: str, **details: Any) -> Callable[[Any], Any]:
    """An option that stays None unless it is given, so that `Settings` alone holds the default."""
    default = getattr(Settings, name.replace("-", "_"))
    if name in CHOICES:
        details["type"] = click.Choice(CHOICES[name])
    shown = "" if default is None else f"  [default: {default}]"
    return click.option(f"--{name}", help=text + shown, **details)


type_option = click.option(
    "--type", type=click.Choice(MOLECULES), help="The kind of sequence.  [default: detected]"
)

scoring_options = together(
    _setting("matrix", "A Biopython matrix such as PAM250, or a matrix file.", metavar="NAME|FILE"),
    _setting("match", "Score for equal letters, in place of a matrix.", type=float),
    _setting("mismatch", "Score for unequal letters.", type=float),
)

method_options = together(
    _setting("method", "How evidence is gathered and made consistent."),
    type_option,
    click.option("--anchors", metavar="FILE", help="Segments that must be aligned."),
    _setting("min-confidence", "Below this, a residue counts as unaligned.", type=float),
    _setting("weights", "How a fragment is weighed."),
    scoring_options,
    _setting("fragment-penalty", "K, taken from each weight.  [default: by length]", type=float),
    _setting("threshold", "The weight that a fragment must exceed.", type=float),
    _setting("max-fragment-length", "The longest fragment.", type=int),
    click.option(
        "--overlap-weights/--no-overlap-weights",
        default=None,
        help="Favour fragments that third sequences confirm.  [default: on]",
    ),
    _setting("capacity", "What a fragment's edge weighs in a cut."),
    _setting("terminals", "How a cut's source and sink are chosen."),
    _setting("cycles", "How cycles among columns are broken."),
)

run_options = together(
    click.option("--stop-after", type=click.Choice(STOPS), help="Stop early, to resume later."),
    click.option(
        "--threads", type=click.IntRange(1, 1024), metavar="N", help="[default: all allowed cores]"
    ),
)

_OUTPUT_OPTIONS = together(
    click.option("-o", "--output", metavar="OUT", help="[default: standard output]"),
    click.option(
        "--case",
        type=click.Choice(["input", "aligned"]),
        help="Letters as typed, or upper case only where aligned.  [default: input]",
    ),
    click.option(
        "--save", metavar="RUN.galign", help="Keep the graph and its decisions in a file."
    ),
)


def output_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the output options, and hand them to the command as one argument, `delivery`."""

    @wraps(command)
    def with_delivery(**options: Any) -> None:
        from graphalign.cli.delivery import Delivery

        delivery = Delivery.taken_from(options)
        command(delivery=delivery, **options)

    return _OUTPUT_OPTIONS(with_delivery)
