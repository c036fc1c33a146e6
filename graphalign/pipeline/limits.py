"""Refuses, before the work starts, what would not fit in memory or would take all day."""

from graphalign.errors import InputError
from graphalign.methods import method_of
from graphalign.model.pairs import MOST_CELLS
from graphalign.model.run import Run
from graphalign.model.settings import Settings
from graphalign.runtime.memory import available_memory

GIGABYTE = 1e9
ALWAYS_FITS = 1.2e8  # bytes; asking what is free would slow the call for a small family


def require_feasible(run: Run) -> None:
    memory, cells = method_of(run).estimate(run)
    way_out = "split the input or remove near-duplicates"
    if cells:  # the default method fills no long table whole
        way_out = f"use --method {Settings.method}, or {way_out}"
    if cells > MOST_CELLS:
        raise InputError(
            f"{run.settings.method} would compare {cells:.1e} pairs of residues, more than the "
            f"limit of {MOST_CELLS:.0e}; {way_out}"
        )
    if memory > ALWAYS_FITS and memory > (available := available_memory()):
        raise InputError(
            f"this would need about {memory / GIGABYTE:.1f} GB of memory, and "
            f"{available / GIGABYTE:.1f} GB is available; {way_out}"
        )
