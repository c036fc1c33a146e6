"""Every command and option that was ever released is still there. The list only grows."""

from functools import reduce
from pathlib import Path

import pytest

from graphalign.cli.dispatch import cli

RELEASED = Path(__file__).with_name("released_commands.txt").read_text().splitlines()


@pytest.mark.parametrize("line", RELEASED, ids=lambda line: line.partition("|")[0].strip())
def test_a_released_command_keeps_its_options(line):
    path, _, options = line.partition("|")
    command = reduce(lambda group, name: group.commands[name], path.split(), cli)
    offered = {flag for option in command.params for flag in option.opts + option.secondary_opts}
    assert set(options.split()) <= offered
