"""Finds the command, and turns every expected failure into one line and an exit status.

Commands import what they need when they run, so that `--help` loads neither Numba nor the driver.
"""

import sys
from contextlib import suppress
from itertools import chain
from typing import Any

import click
from click.shell_completion import BashComplete, FishComplete, ZshComplete

from graphalign.cli.commands import align, audit, classic, db, mapping, setup, view
from graphalign.cli.examples import attach_examples
from graphalign.cli.messages import say, show_log
from graphalign.errors import GraphalignError, UsageError
from graphalign.version import __version__

DONE, FAILED, BAD_USAGE = 0, 1, 2
_SHELLS = {"bash": BashComplete, "zsh": ZshComplete, "fish": FishComplete}


@click.command()
@click.argument("shell", type=click.Choice(list(_SHELLS)))
def completion(shell: str) -> None:
    """Print a script that lets a shell complete commands and options."""
    script = _SHELLS[shell](cli, {}, "graphalign", "_GRAPHALIGN_COMPLETE").source()
    # Where nothing else fits, as for RUN, let bash offer file names.
    click.echo(script.replace("complete -o nosort", "complete -o default -o nosort"))


# As `--help` lists them.
SECTIONS = {
    "Align": (align.align, align.assess, align.resume, mapping.concat, align.compare),
    "Ask why, and correct": (
        audit.suspects,
        audit.doubts,
        audit.explain,
        audit.cuts,
        audit.pin,
        audit.ban,
        audit.diff,
        audit.verify,
    ),
    "Look at a run": (mapping.map_, view.report, view.export, view.browse, db.db),
    "Classic algorithms": (classic.pair, classic.layout, classic.score, classic.consensus),
    "Set up": (setup.compile_, completion),
}


class _Commands(click.Group):
    """A reader that has seen enough, such as `head`, is no failure. Click would make it one."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with suppress(BrokenPipeError):
            return super().parse_args(ctx, args)
        raise click.exceptions.Exit(DONE)

    def invoke(self, ctx: click.Context) -> Any:
        with suppress(BrokenPipeError):
            return super().invoke(ctx)
        raise click.exceptions.Exit(DONE)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.commands))
        for title, commands in SECTIONS.items():
            with formatter.section(title):
                rows = [(f"{c.name:{width}}", c.get_short_help_str(100)) for c in commands]
                formatter.write_dl(rows)


@click.group(
    cls=_Commands,
    commands=list(chain.from_iterable(SECTIONS.values())),
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="graphalign")
def cli() -> None:
    """A multiple sequence aligner that can explain itself."""


attach_examples(cli)


def run(arguments: list[str]) -> int:
    """Run a command, and return the exit status."""
    try:
        with show_log():
            status = cli.main(arguments, "graphalign", standalone_mode=False)
            sys.stdout.flush()
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return BAD_USAGE
    except click.UsageError as error:
        path = error.ctx.command_path if error.ctx else "graphalign"
        say(f"error: {' '.join(error.format_message().split()).rstrip('.')}; see `{path} --help`")
        return BAD_USAGE
    except click.Abort:
        say("nothing was changed")
        return FAILED
    except GraphalignError as error:
        say(f"error: {error}")
        return BAD_USAGE if isinstance(error, UsageError) else FAILED
    except MemoryError:
        say("error: out of memory; align fewer or shorter sequences, or use a larger machine")
        return FAILED
    except BrokenPipeError:
        return DONE
    except OSError as error:
        say(f"error: {error.filename or 'output'}: {error.strerror}; check the path and the disk")
        return FAILED
    except SystemExit as exit_:
        # Click exits by itself after completing a word for the shell.
        return int(exit_.code or DONE)
    return int(status or DONE)
