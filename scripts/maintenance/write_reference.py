"""Rewrites docs/commands.md, below its hand-written head, from the commands' own help.

    python scripts/maintenance/write_reference.py

A test fails while the page is out of date.
"""

import inspect
import re
from collections.abc import Iterator
from pathlib import Path

import click

from graphalign.cli.dispatch import SECTIONS, cli

PAGE = Path(__file__).resolve().parents[2] / "docs" / "commands.md"
MARK = "<!-- The rest is written by scripts/maintenance/write_reference.py. -->"


def current_page() -> str:
    head = PAGE.read_text(encoding="utf-8").partition(MARK)[0]
    return head + "\n\n".join([MARK, *_blocks()]) + "\n"


def _blocks() -> Iterator[str]:
    root, first_described = click.Context(cli, info_name="graphalign"), {}
    yield "## The commands"
    yield "\n".join(
        f"- **{title}:** {', '.join(f'[{name}](#{name})' for name in names)}"
        for title, names in SECTIONS.items()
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
    yield from _options(context, title, first_described)
    if isinstance(command, click.Group):
        for inner in command.commands.values():
            yield from _described(inner, context, first_described)


def _options(context: click.Context, title: str, first_described: dict[str, str]) -> Iterator[str]:
    """An option that an earlier command has word for word is only named."""
    rows, shared = [], {}
    for option in context.command.params:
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


if __name__ == "__main__":
    PAGE.write_text(current_page(), encoding="utf-8")
