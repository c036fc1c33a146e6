"""Keeps runs and reports off sequence files: `--save out.fa` reads as "save my alignment"."""

import logging
import re
from itertools import chain
from pathlib import Path

from graphalign.errors import UsageError
from graphalign.formats.choices import EXTENSIONS
from graphalign.formats.compression import RUN_SIGNATURE, first_bytes, unpacked_name
from graphalign.formats.output import is_stream

log = logging.getLogger(__name__)

_SUFFIXES = {
    *chain.from_iterable(EXTENSIONS.values()),
    *(".fas", ".fna", ".faa", ".ffn", ".frn", ".fsa", ".mfa", ".pep", ".seq", ".pir"),
    *(".fq", ".fastq", ".gb", ".gbk", ".gbff", ".genbank", ".embl"),
}
_SEQUENCES = rb"\s*([>@]|LOCUS |CLUSTAL|# STOCKHOLM)"
_RUN_OR_REPORT = RUN_SIGNATURE + rb"|\s*<!doctype html>"


def is_named_as_sequences(path: str | Path) -> bool:
    return unpacked_name(path).suffix.lower() in _SUFFIXES


def spare_sequences(path: str | Path, content: str, remedy: str) -> None:
    """Refuse to replace sequences with this content, and warn of a name that promises them."""
    if not is_named_as_sequences(path) or is_stream(path):
        return
    is_filled = Path(path).exists() and Path(path).stat().st_size
    if is_filled and not re.match(_RUN_OR_REPORT, first_bytes(path, 100)):
        raise UsageError(f"{path} exists, and {content} would replace its sequences; {remedy}")
    log.warning("%s will hold %s, not an alignment; %s", path, content, remedy)


def spare_from_table(path: str | Path) -> None:
    """In `--distances *.fa`, an option that was meant as a switch takes the first file."""
    if (
        not is_stream(path)
        and Path(path).is_file()
        and re.match(_SEQUENCES, first_bytes(path, 100))
    ):
        raise UsageError(f"{path} holds sequences, which would be replaced; name a new file")
