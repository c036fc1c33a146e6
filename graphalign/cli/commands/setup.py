"""graphalign compile"""

from pathlib import Path

import click

from graphalign.cli.messages import progress_bar, say
from graphalign.errors import InputError


@click.command("compile")
def compile_() -> None:
    """Fill the kernel cache, for an image or a cluster.

    Otherwise each kernel is compiled when it is first needed. This compiles them all, for every
    processor of this machine's architecture, into GRAPHALIGN_CACHE or your cache folder. The folder
    may be read-only afterwards.
    """
    import compileall

    from graphalign.pipeline.warming import compile_kernels
    from graphalign.runtime.jit.cache import chosen_folder, is_writable

    if not is_writable(folder := chosen_folder()):
        raise InputError(f"cannot write to {folder}; set GRAPHALIGN_CACHE to another folder")
    # An editable install has no bytecode, and some environments never write any.
    compileall.compile_dir(Path(__file__).parents[2], quiet=2)
    with progress_bar() as progress:
        count = compile_kernels(progress)
    say(f"{count} kernels are in {folder}")
