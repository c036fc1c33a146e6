"""From files, folders, patterns and lists to one source for each family."""

import glob
import os
from collections.abc import Sequence
from typing import NamedTuple

from graphalign.errors import InputError
from graphalign.formats.compression import first_bytes
from graphalign.formats.detection import parse, starts_as_sequences
from graphalign.formats.fasta import is_header
from graphalign.formats.output import is_stream
from graphalign.formats.text import STANDARD_STREAM, Line, read_lines
from graphalign.pipeline.batch.folder import STALE, SUMMARY

_TELLING_LINES = 100  # a list is known by a path among its first lines


class Inputs(NamedTuple):
    sources: list[str]
    is_batch: bool  # a folder that happens to hold one file is a batch too
    others: list[str]  # what else is read: the folders, the lists, and the files that options name

    @classmethod
    def of(cls, arguments: Sequence[str], side_files: Sequence[str] = ()) -> "Inputs":
        names: list[str] = []
        others = list(side_files)
        for argument in arguments:
            entries = _entries_in(argument)
            names += [match for entry in entries or [argument] for match in _matches_of(entry)]
            others += [argument] if entries else []
        sources = []
        for name in names:
            is_folder = name != STANDARD_STREAM and os.path.isdir(name)
            sources += _files_in(name) if is_folder else [name]
            others += [name] if is_folder else []
        if not sources:
            raise InputError(f"{names[0]} is a folder without files; name the one that holds them")
        is_batch = len(arguments) > 1 or sources != list(arguments)
        return cls(list(dict.fromkeys(sources)), is_batch, others)


def _matches_of(name: str) -> list[str]:
    """As in a shell, a pattern that matches nothing stands for itself, and is then not found."""
    if name == STANDARD_STREAM or os.path.lexists(name):
        return [name]
    return sorted(glob.glob(os.path.expanduser(name), recursive=True)) or [name]


def _files_in(folder: str) -> list[str]:
    try:
        with os.scandir(folder) as entries:
            return sorted(entry.path for entry in entries if _is_family(entry))
    except OSError as error:
        raise InputError(f"cannot read {folder}: {error.strerror}; check the path") from error


def _is_family(entry: os.DirEntry[str]) -> bool:
    """A broken link counts, so that it is missed aloud. What a batch leaves behind does not."""
    name = entry.name
    return not (name.startswith(".") or name == SUMMARY or name.endswith(STALE) or entry.is_dir())


def _entries_in(name: str) -> list[str]:
    """Return what a list file names, or nothing for any other input."""
    try:
        if is_stream(name) or starts_as_sequences(first_bytes(name)):
            return []
        lines = read_lines(name)
    except (OSError, InputError):
        return []  # it is for the reader of sequences to say what is wrong
    if not lines or is_header(lines[0]) or _holds_sequences(lines):
        return []
    entries = [entry for line in lines if (entry := _entry(line))]
    for folder in ("", os.path.dirname(name)):
        if any(_is_found(folder, entry) for entry in entries[:_TELLING_LINES]):
            return [os.path.join(folder, entry) for entry in entries]
    return []


def _entry(line: Line) -> str:
    """Drop comments, and the quotes and empty cells that spreadsheets add."""
    entry = line.text.strip().strip(",;\t ").strip('"').strip()
    if entry == STANDARD_STREAM:
        return f"./{entry}"
    return "" if entry.startswith("#") else entry


def _is_found(folder: str, entry: str) -> bool:
    """A line such as `*` or `//` proves nothing: a damaged alignment may have one."""
    is_telling = any(map(str.isalnum, entry))
    return is_telling and os.path.lexists(_matches_of(os.path.join(folder, entry))[0])


def _holds_sequences(lines: Sequence[Line]) -> bool:
    try:
        return any(record.letters for record in parse(lines, "").records)
    except InputError:
        return False
