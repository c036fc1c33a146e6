"""graphalign doubts, suspects, explain, cuts, pin, ban, diff and verify"""

from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from graphalign.cli.messages import progress_bar, say
from graphalign.cli.options import together
from graphalign.cli.tables import json_option, print_json, print_table, print_tsv
from graphalign.errors import InputError, UsageError
from graphalign.methods import method_of
from graphalign.model.records import printable
from graphalign.store.locate import open_run, open_suspects

if TYPE_CHECKING:
    from graphalign.audit.diff import Stretch

KINDS = ("cut", "break", "drop", "refusal", "restore", "ban", "move")
TABLE_ROWS, DOUBTS_SHOWN, DIFFERENCES_SHOWN = 30, 10, 15
LETTERS_SHOWN = 16
DECISIONS_SHOWN = 3
STAYING = (
    "The residues that these joined or left are not listed: where columns merge or split, the\n"
    "largest part counts as staying, or the first of equal parts."
)


def _limit_option(text: str, default: int | None = None) -> Callable[[Any], Any]:
    text += "" if default is None else f"  [default: {default}]"
    return click.option("--limit", type=click.IntRange(0), default=default, metavar="N", help=text)


@click.command()
@click.argument("run")
@_limit_option("How many places to list; 0 for up to 100.", DOUBTS_SHOWN)
@json_option
def doubts(run: str, limit: int, as_json: bool) -> None:
    """List the places where another alignment came close.

    RUN is a .galign file or the name of a run in Neo4j. Each place shows the present alignment
    beside its rival, and the `pin` command that accepts the rival. The most doubtful comes first.
    """
    from graphalign.audit.doubts import KEY, places_in

    state = open_run(run)
    places = places_in(state, limit + 1 if limit else None)
    shown = places[: limit or None]
    if as_json:
        print_json([place.as_json(run) for place in shown])
    elif shown:
        click.echo("\n\n".join([*(place.with_command(run) for place in shown), KEY]))
    if not places:
        say("no other alignment came close anywhere; --confidence shows what is merely unsure")
    elif len(shown) < len(places):
        say(f"these are the first {len(shown)}; --limit 0 lists the others too")
    if state.family.followers:
        say(f"only the {len(state.family.backbone):,} rows of the backbone were searched")


@click.command()
@click.argument("run")
@json_option
def suspects(run: str, as_json: bool) -> None:
    """List the rows and stretches that are probably errors of the data.

    RUN is a .galign file or the name of a run in Neo4j. To examine an alignment that another
    program made, save it as a run with `assess`. `resume RUN --clean` masks what is listed.
    """
    rows = open_suspects(run)
    (print_json if as_json else print_table)(rows)
    if not rows:
        say("no row is suspect")


@click.command()
@click.argument("run")
@click.argument("one", metavar="[SITE]", required=False)
@click.argument("other", metavar="[SITE]", required=False)
@click.option("--decision", type=int, metavar="N", help="Explain this row of `cuts` instead.")
@json_option
def explain(
    run: str, one: str | None, other: str | None, decision: int | None, as_json: bool
) -> None:
    """Say why two residues are aligned or not, or what became of one.

    RUN is a .galign file or the name of a run in Neo4j. SITE is NAME:POSITION, counted from 1,
    or NAME@NUMBER in the row's own numbering.
    """
    from graphalign.audit.explain import Explainer
    from graphalign.audit.explain.fetch import run_for_question

    if one is not None and decision is None:
        sites = [one] if other is None else [one, other]
        explanation = Explainer(run_for_question(run, sites)).explain(one, other)
    elif one is None and decision is not None:
        explanation = Explainer(open_run(run)).decision(decision)
    else:
        raise UsageError("give one or two sites as NAME:POSITION, or else --decision N")
    if as_json:
        print_json(explanation.as_json())
    else:
        click.echo(str(explanation))


@click.command()
@click.argument("run")
@click.option("--kind", "kinds", type=click.Choice(KINDS), multiple=True, help="Only this kind.")
@click.option("--sequence", "sequences", metavar="NAME", multiple=True, help="Only this sequence.")
@click.option("--region", "regions", metavar="NAME:FROM-TO", multiple=True, help="Only this part.")
@click.option("--columns", metavar="FROM-TO", help="Only these columns of the alignment.")
@_limit_option(f"How many to list; 0 for all.  [default: {TABLE_ROWS} in a table, else all]")
@click.option("--tsv", "as_tsv", is_flag=True, help="Report as tab-separated values.")
@json_option
def cuts(
    run: str,
    kinds: tuple[str, ...],
    sequences: tuple[str, ...],
    regions: tuple[str, ...],
    columns: str | None,
    limit: int | None,
    as_tsv: bool,
    as_json: bool,
) -> None:
    """List a run's decisions, the costliest first.

    RUN is a .galign file or the name of a run in Neo4j. --kind, --sequence and --region may be
    repeated.
    """
    from graphalign.audit.decisions import FIELDS, Register, sites_in

    if as_tsv and as_json:
        raise UsageError("--tsv and --json are two formats; choose one")
    if limit is None and not (as_tsv or as_json):
        limit = TABLE_ROWS
    state = open_run(run)
    register = Register(state)
    chosen = register.select(kinds, sites_in(state, sequences, regions, columns))
    rows = [register.row(decision) for decision in chosen[: limit or None]]
    if as_tsv:
        print_tsv(FIELDS, rows)
    else:
        (print_json if as_json else print_table)(rows)
    if len(rows) < len(chosen):
        say(f"these are {len(rows)} of {len(chosen)} decisions; --limit 0 lists all")
    elif not method_of(state).has_graph:
        say(f"the method {state.settings.method} optimises a cost, and takes no decisions")
    elif not rows:
        say(f"none of the run's {len(state.decisions)} decisions matches")


def _curation_command(kind: str, summary: str, *options: Callable[[Any], Any]) -> click.Command:
    """`pin` and `ban` differ only in what they ask for."""
    usage = (
        f"{summary}\n\nRUN is a .galign file or the name of a run in Neo4j. SITE is NAME:POSITION, "
        "or NAME:FROM-TO for two ranges of equal length. More such pairs may follow. "
        f"The {kind} waits until `graphalign resume RUN` realigns into a new run."
    )

    @click.command(kind, help=usage)
    @click.argument("run")
    @click.argument("sites", metavar="SITE SITE...", nargs=-1)
    @together(*options)
    @click.option("--remove", is_flag=True, help=f"Take back a {kind} that is still waiting.")
    @click.option("--list", "only_list", is_flag=True, help="Only list the run's pins and bans.")
    @json_option
    def command(
        run: str,
        sites: tuple[str, ...],
        remove: bool,
        only_list: bool,
        as_json: bool,
        doubt: tuple[int, ...] = (),
    ) -> None:
        from graphalign.audit.curation import curate, listing, with_pairs, without_pairs

        if doubt:
            from graphalign.audit.doubts import rivals_numbered

            numbers = [*doubt, *(int(word) for word in sites if word.isdecimal())]
            named = [word for word in sites if not word.isdecimal()]
            sites = (*named, *rivals_numbered(open_run(run), numbers))
        if len(sites) % 2 or bool(sites) == only_list or (only_list and remove):
            raise UsageError("give two sites as NAME:POSITION or NAME:FROM-TO, or --list alone")
        change = partial(without_pairs if remove else with_pairs, kind=kind, stretches=sites)
        state = curate(run, (lambda unchanged: unchanged) if only_list else change)
        (print_json if as_json else print_table)(listing(state, as_ranges=not as_json))
        advice = f"realign with `graphalign resume {run}`"
        say(advice if state.curation.demands else "no pin or ban is waiting")

    return command


pin = _curation_command(
    "pin",
    "Demand that two residues, or two stretches, be aligned.",
    click.option(
        "--doubt",
        type=int,
        multiple=True,
        metavar="N...",
        help="Accept these rivals, as `doubts` pictures them.",
    ),
)
ban = _curation_command("ban", "Demand that two residues never share a column.")


@click.command()
@click.argument("old")
@click.argument("new")
@_limit_option("Rows in each table; 0 for all. JSON has all.", DIFFERENCES_SHOWN)
@json_option
def diff(old: str, new: str, limit: int, as_json: bool) -> None:
    """Show what moved between two runs, and which decisions did it.

    Each is a .galign file or the name of a run in Neo4j. They are compared on the sequences that
    they share, under any names.
    """
    from graphalign.audit.diff import diff as difference_of

    found = difference_of(open_run(old), open_run(new))
    if as_json:
        print_json(asdict(found))
        return
    click.echo(f"Aligned pairs: {found.kept} kept, {found.lost} lost, {found.gained} gained.")
    for cause in found.causes:
        click.echo(f"  {printable(cause)}")
    _print_part("Residues that moved", list(map(_stretch_row, found.moved)), limit)
    if found.moved:
        click.echo(STAYING)
    _print_part("Decisions on the pairs that changed", list(found.decisions), limit)


def _print_part(title: str, rows: list[dict[str, Any]], limit: int) -> None:
    if rows:
        shown = rows[: limit or None]
        share = f" ({len(shown)} of {len(rows)})" if len(shown) < len(rows) else ""
        click.echo(f"\n{title}{share}:")
        print_table(shown)


def _stretch_row(stretch: "Stretch") -> dict[str, Any]:
    def first_few(decisions: tuple[int, ...]) -> str | None:
        more = "..." * (len(decisions) > DECISIONS_SHOWN)
        return ",".join(map(str, decisions[:DECISIONS_SHOWN])) + more or None

    return {
        "sites": stretch.sites,
        "letters": stretch.letters[:LETTERS_SHOWN] + "..." * (len(stretch.letters) > LETTERS_SHOWN),
        "old columns": "-".join(map(str, dict.fromkeys(stretch.old_columns))),
        "new columns": "-".join(map(str, dict.fromkeys(stretch.new_columns))),
        "lost": stretch.lost,
        "gained": stretch.gained,
        "old decisions": first_few(stretch.old_decisions),
        "new decisions": first_few(stretch.new_decisions),
    }


@click.command()
@click.argument("run")
@json_option
def verify(run: str, as_json: bool) -> None:
    """Replay a run's record, and check every decision in it.

    RUN is a .galign file or the name of a run in Neo4j. The exit status is 1 if a check fails.
    """
    from graphalign.audit.verify import verify as checks_of

    state = open_run(run)
    with progress_bar() as progress:
        checks = checks_of(state, progress)
    faults = checks[-1].faults
    if as_json:
        summary = {"ok": not faults, "stage": state.stage, "decisions": len(state.decisions)}
        print_json(summary | {"checks": [check._asdict() for check in checks]})
    else:
        results = ((check, "FAILED" if check.faults else "ok") for check in checks)
        print_table([{"check": c.name, "result": word, "claim": c.claim} for c, word in results])
        sound = f"All {len(state.decisions)} decisions on {len(state.edges)} edges hold."
        if not method_of(state).has_graph:
            sound = f"All checks hold. The method {state.settings.method} takes no decisions."
        click.echo("\n".join(["", *map(printable, faults or [sound])]))
    if faults:
        raise InputError(
            f"{run} fails its check: {faults[0]}; restore it from a copy, or align again"
        )
