"""graphalign verify"""

import click

from graphalign.cli.tables import json_option, print_json, print_table
from graphalign.errors import InputError
from graphalign.methods import method_of
from graphalign.model.records import printable


@click.command()
@click.argument("run")
@json_option
def verify(run: str, as_json: bool) -> None:
    """Replay a run's record, and check every decision in it.

    RUN is a .galign file or the name of a run in Neo4j. The exit status is 1 if a check fails.
    """
    from graphalign.audit.verify import verify as checks_of
    from graphalign.store.locate import open_run

    state = open_run(run)
    checks = checks_of(state)
    faults = checks[-1].faults
    if as_json:
        summary = {"ok": not faults, "stage": state.stage, "decisions": len(state.decisions)}
        print_json(summary | {"checks": [check._asdict() for check in checks]})
    else:
        print_table(
            [
                {
                    "check": check.name,
                    "result": "FAILED" if check.faults else "ok",
                    "claim": check.claim,
                }
                for check in checks
            ]
        )
        sound = f"All {len(state.decisions)} decisions on {len(state.edges)} edges hold."
        if not method_of(state).has_graph:
            sound = f"All checks hold. The method {state.settings.method} takes no decisions."
        click.echo("\n".join(["", *map(printable, faults or [sound])]))
    if faults:
        raise InputError(
            f"{run} fails its check: {faults[0]}; restore it from a copy, or align again"
        )
