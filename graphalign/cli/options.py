"""Options that several commands share."""

from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any, TypeVar

import click

from graphalign.errors import UsageError
from graphalign.formats.choices import CASES, EXISTING, EXTENSIONS, ORDERS, TRIM_THRESHOLD
from graphalign.methods import CLASSIC_METHODS, METHODS, METHODS_USING
from graphalign.model.settings import CHOICES, MOLECULES, STOPS, Settings

Command = TypeVar("Command", bound=Callable[..., Any])

# For shell completion only: the readers and writers make their own checks, with better messages.
PATH = click.Path(readable=False, allow_dash=True)
_CLASSIC = ", ".join(CLASSIC_METHODS)


def together(*options: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _setting(name: str, text: str, **details: Any) -> Callable[[Any], Any]:
    """An option that stays None unless it is given, so that `Settings` alone holds the default."""
    default = getattr(Settings, name.replace("-", "_"))
    if choices := {**CHOICES, "method": tuple(METHODS)}.get(name):
        details["type"] = click.Choice(choices)
    elif "metavar" not in details:
        details["metavar"] = "N" if details["type"] is int else "NUMBER"
    shown = "" if default is None else f"  [default: {default}]"
    return click.option(f"--{name}", help=text + shown, **details)


def _switch(name: str, text: str) -> Callable[[Any], Any]:
    return click.option(f"--{name}", is_flag=True, default=None, help=text)


def _choice(name: str, choices: Iterable[str], text: str) -> Callable[[Any], Any]:
    return click.option(f"--{name}", type=click.Choice(list(choices)), help=text)


def _file(name: str, text: str, metavar: str = "FILE") -> Callable[[Any], Any]:
    return click.option(f"--{name}", type=PATH, metavar=metavar, help=text, callback=_file_name)


def _file_name(context: click.Context, option: click.Parameter, value: str | None) -> str | None:
    """Click takes the next word for the name, even if that is an option."""
    options = (each for each in context.command.params if isinstance(each, click.Option))
    if any(value in each.opts for each in options):
        raise UsageError(f"{option.opts[0]} lacks its file name; put one before {value}")
    return value


type_option = _choice("type", MOLECULES, "The kind of sequence.  [default: detected]")

scoring_options = together(
    _setting("matrix", "A Biopython matrix such as PAM250, or a matrix file.", metavar="NAME|FILE"),
    _setting("match", "Score for equal letters, in place of a matrix.", type=float),
    _setting("mismatch", "Score for unequal letters, such as -1.", type=float),
)

gap_options = together(
    _setting("gap-open", "Cost of a gap's first column, such as 5.", type=float, metavar="COST"),
    _setting("gap-extend", "Cost of each further column.", type=float, metavar="COST"),
)

tree_option = _file("tree", "A Newick tree, whose inner nodes may be sequences too.")

centre_options = together(
    _setting("centres", "Try only so many centres, drawn at random.", type=int),
    _setting("seed", "Decides which centres are drawn.  [default: 0]", type=int),
)

weighing_options = together(
    _setting("weights", "How a fragment is weighed."),
    _setting("fragment-penalty", "Taken off each weight.  [default: by length]", type=float),
    _setting("max-fragment-length", "The longest fragment.", type=int),
)

_CODON_OPTIONS = together(
    _switch("codon", "Align coding sequences as proteins, and write them back in whole codons."),
    _setting("genetic-code", "NCBI's number of the code for --codon.", type=int),
)
_MIN_CONFIDENCE = _setting(
    "min-confidence", "Below this, a residue counts as unaligned.", type=float
)

_KNOWLEDGE_OPTIONS = together(
    _file("structures", "Use the proteins' structures: DIR/NAME.pdb or DIR/NAME.cif.", "DIR"),
    _switch("fold", "Use the base pairs of RNA: those of a given SS_cons, or else predicted."),
    _file(
        "language-model",
        "Use a protein language model: esm2-8m, esm2-35m (recommended), esm2-150m, esm2-650m, or "
        "a folder with one.",
        "NAME|DIR",
    ),
    click.option(
        "--features",
        type=PATH,
        metavar="FILE",
        multiple=True,
        help="Keep these with the run, for `map`: GFF3, Jalview's or a table. It may be repeated.",
    ),
)

_FAST = _switch("fast", "Gather less evidence: less time, for a little less accuracy.")

assessing_options = together(
    type_option, _FAST, _CODON_OPTIONS, _KNOWLEDGE_OPTIONS, _MIN_CONFIDENCE
)

neo4j_options = together(
    click.option("--neo4j", is_flag=True, help="Keep the run in Neo4j, and compute through it."),
    click.option(
        "--name", metavar="RUN", help="The run's name in Neo4j.  [default: from the input]"
    ),
)

method_options = together(
    _setting("method", f"Each resolves a graph of evidence, or optimises a cost ({_CLASSIC})."),
    type_option,
    _FAST,
    _switch("adjust-direction", "Reverse-complement records that lie on the other strand."),
    _CODON_OPTIONS,
    _KNOWLEDGE_OPTIONS,
    _switch("translate", "Compare DNA as peptides, in all three frames."),
    _file(
        "add-to",
        "Add the input to this alignment or saved run, whose columns do not change.",
        "ALN",
    ),
    _switch("realign-new", "With --add-to: ignore the input's own columns, if it is aligned."),
    _choice(
        "existing", EXISTING, "With --add-to: for rows that ALN has already.  [default: rename]"
    ),
    _file("anchors", "A table of segments that must be aligned, as DIALIGN takes it."),
    _MIN_CONFIDENCE,
    scoring_options,
    weighing_options,
    _setting("threshold", "The weight that a fragment must exceed.", type=float),
    click.option(
        "--overlap-weights/--no-overlap-weights",
        default=None,
        help="Favour fragments that third sequences confirm.  [default: on]",
    ),
    _setting("capacity", "What a fragment's edge weighs in a cut."),
    _setting("terminals", "How a cut's source and sink are chosen."),
    _setting("cycles", "How cycles among columns are broken."),
    gap_options,
    tree_option,
    centre_options,
)


def naming_methods(command: click.Command) -> click.Command:
    """Add to the help of an option the methods that heed it, unless all do."""
    for option in command.params:
        if isinstance(option, click.Option) and option.name in METHODS_USING:
            option.help = f"{option.help}  [for: {', '.join(METHODS_USING[option.name])}]"
    return command


threads_option = click.option(
    "--threads",
    type=click.IntRange(1, 1024),
    metavar="N",
    help="How many cores to use.  [default: all that are allowed]",
)

run_options = together(
    _choice("stop-after", STOPS, "Stop early, to `resume` later."), threads_option
)

output_option = click.option(
    "-o",
    "--output",
    type=PATH,
    metavar="OUT",
    callback=_file_name,
    help="The alignment's file; .gz, .bz2 or .xz compresses it.  [default: standard output]",
)
format_option = click.option(
    "--format",
    type=click.Choice(list(EXTENSIONS), case_sensitive=False),
    metavar="NAME",
    help=f"One of {', '.join(EXTENSIONS)}.  [default: by OUT's extension, else fasta]",
)

_OUTPUT_OPTIONS = together(
    output_option,
    format_option,
    _choice("case", CASES, "Letters as typed, or upper case only where aligned.  [default: input]"),
    _file("confidence", "Write the confidence of each residue and its column.", "FILE.tsv"),
    click.option("--reference", metavar="NAME", help="For VCF: its row.  [default: the first]"),
    _switch("clean", "Mask suspect stretches and leave out unrelated rows, listed beside OUT."),
    _switch("trim", "Remove the columns of low confidence, or with under two aligned residues."),
    click.option(
        "--trim-threshold",
        type=float,
        metavar="P",
        help=f"Trim the columns whose confidence is lower.  [default: {TRIM_THRESHOLD}]",
    ),
    _file("trim-map", "The map from old columns to new.  [default: beside OUT]", "FILE.tsv"),
    _choice(
        "order", ORDERS, "The rows as they came, or with alike ones together.  [default: input]"
    ),
    _file("tree-out", "Write a clustering of the rows, which is no phylogeny.", "FILE.nwk"),
    _file("distances", "Write the share of differing residues: for PHYLIP, or as FILE.tsv."),
    _file("events", "With --codon: the frameshifts and stops.  [default: beside OUT]", "FILE.tsv"),
    _file("save", "Keep the run, for `doubts`, `explain`, `pin` and `report`.", "RUN.galign"),
)


length_options = together(
    _switch("keep-length", "With --add-to: drop the insertions, to keep the width of ALN."),
    _file("insertions", "What --keep-length dropped.  [default: beside OUT]", "FILE.tsv"),
)


def output_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the output options, and hand them to the command as one argument, `delivery`."""

    @wraps(command)
    def with_delivery(**options: Any) -> None:
        from graphalign.pipeline.delivery import Delivery

        delivery = Delivery.taken_from(options)
        command(delivery=delivery, **options)

    return _OUTPUT_OPTIONS(with_delivery)
