"""Rewrites what is derived from the code.

    python scripts/maintenance/write_reference.py

That is docs/commands.md, below its hand-written head, from the commands' own help; and the CASE of
cypher/why.cypher, from the rules for a verdict. A test fails while either is out of date.
"""

import inspect
import re
from collections.abc import Iterator
from pathlib import Path

import click

from graphalign.audit.explain.verdicts import PAIR_RULES, Rule
from graphalign.cli.dispatch import SECTIONS, cli
from graphalign.cli.sections import AlignCommand
from graphalign.model.graph import Fate
from graphalign.store.graph.schema import EDGE_TYPES

ROOT = Path(__file__).resolve().parents[2]
PAGE, QUERY = ROOT / "docs" / "commands.md", ROOT / "cypher" / "why.cypher"
MARK = "<!-- The rest is written by scripts/maintenance/write_reference.py. -->"


def current_page() -> str:
    head = PAGE.read_text(encoding="utf-8").partition(MARK)[0]
    return head + "\n\n".join([MARK, *_blocks()]) + "\n"


def _blocks() -> Iterator[str]:
    root, first_described = click.Context(cli, info_name="graphalign"), {}
    yield "## The commands"
    yield "\n".join(
        f"- **{title}:** {', '.join(f'[{c.name}](#{c.name})' for c in commands)}"
        for title, commands in SECTIONS.items()
    )
    for command in cli.commands.values():
        yield from _described(command, root, first_described)


def _described(
    command: click.Command, parent: click.Context, first_described: dict[str, str]
) -> Iterator[str]:
    context = click.Context(command, parent, command.name, **command.context_settings)
    title = context.command_path.removeprefix("graphalign ")
    usage = [piece for piece in command.collect_usage_pieces(context) if piece != "[OPTIONS]"]
    usage += ["[--json]" for option in command.params if "--json" in option.opts]
    yield f"{'#' * len(context.command_path.split())} {title}"
    yield f"`{' '.join([context.command_path, *usage])}`"
    yield _prose(inspect.cleandoc(command.help or ""))
    sections = command.sections() if isinstance(command, AlignCommand) else {"": command.params}
    for heading, options in sections.items():
        yield from [f"**{heading}**"] * bool(heading)
        yield from _options(options, context, title, first_described)
    if isinstance(command, click.Group):
        for inner in command.commands.values():
            if not inner.hidden:
                yield from _described(inner, context, first_described)


def _options(
    options: list[click.Parameter],
    context: click.Context,
    title: str,
    first_described: dict[str, str],
) -> Iterator[str]:
    """An option that an earlier command has word for word is only named."""
    rows, shared = [], {}
    for option in options:
        if isinstance(option, click.Option) and "--json" not in option.opts:
            row = _row(*option.get_help_record(context))
            owner = first_described.setdefault(row, title)
            if owner == title:
                rows.append(row)
            else:
                shared.setdefault(owner, []).append(f"`{option.opts[-1]}`")
    if rows:
        yield "\n".join(["| option | meaning |", "| --- | --- |", *rows])
    for owner, flags in shared.items():
        yield f"As for [{owner}](#{owner.replace(' ', '-')}): {', '.join(flags)}."


def _row(flags: str, text: str) -> str:
    if choices := re.search(r" \[(.+\|.+)\]$", flags):
        values = ", ".join(f"`{value}`" for value in choices[1].split("|"))
        flags, text = flags[: choices.start()], f"{values}. {text}"
    text = re.sub(r" +\[(\d+<=)?x[<>]=\d+\]", "", text)
    text = re.sub(r" +\[(.+?)\]", lambda note: f" {note[1][0].upper()}{note[1][1:]}.", text)
    return "| {} | {} |".format(
        *(cell.replace("|", r"\|") for cell in (f"`{flags}`", _prose(text)))
    )


def _prose(text: str) -> str:
    """Set each flag as code, unless it lies in code already."""
    return re.sub(r"`([^`]+)`|(--\w[\w-]*)", lambda found: f"`{found[1] or found[2]}`", text)


def current_query() -> str:
    head, start, rest = QUERY.read_text(encoding="utf-8").partition("aligned, CASE\n")
    cases = "".join(map(_case, _deciding_rules()))
    return head + start + cases + rest[rest.index("END AS ruling") :]


def _deciding_rules() -> list[Rule]:
    """Leave out each rule that only rewords the next: the query need not look up its facts."""
    rules = [PAIR_RULES[-1]]
    for rule in reversed(PAIR_RULES[:-1]):
        is_special_case = rule.when.items() >= rules[0].when.items()
        if not (
            is_special_case and (rule.verdict, rule.cites) == (rules[0].verdict, rules[0].cites)
        ):
            rules.insert(0, rule)
    return rules


def _case(rule: Rule) -> str:
    conditions = " AND ".join(_condition(name, value) for name, value in rule.when.items())
    return f"  WHEN {conditions} THEN ['{rule.verdict}', {rule.cites or 'null'}]\n"


def _condition(name: str, value: bool | int) -> str:
    if isinstance(value, bool):
        return name if value else f"NOT {name}"
    return f"{name} = '{EDGE_TYPES[value]}'" if isinstance(value, Fate) else f"{name} = {value:d}"


if __name__ == "__main__":
    QUERY.write_text(current_query(), encoding="utf-8")
    PAGE.write_text(current_page(), encoding="utf-8")
