"""Writes a run's alignment."""

from pathlib import Path

from graphalign.formats.fasta import format_fasta
from graphalign.formats.output import write_text
from graphalign.model.alignment import Alignment
from graphalign.model.run import Run


def write_alignment(run: Run, target: str | Path | None, **options: str) -> None:
    write_text(target, format_fasta(Alignment.of(run, **options).records))
