"""The gate that a command's outputs pass before its work starts, so that no file is lost."""

import logging
import os
import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from graphalign.errors import UsageError
from graphalign.formats.choices import EXTENSIONS
from graphalign.formats.compression import RUN_SIGNATURE, first_bytes, unpacked_name
from graphalign.formats.detection import starts_as_sequences
from graphalign.formats.output import Target, is_stream, real_path, require_writable
from graphalign.formats.text import STANDARD_STREAM

log = logging.getLogger(__name__)

_FASTA_SUFFIXES = (*EXTENSIONS["fasta"], *(".fas", ".fna", ".faa", ".ffn", ".frn", ".fsa", ".mfa"))
_FASTA_SUFFIXES += (".pep", ".seq")
_SEQUENCE_SUFFIXES = {*chain(*EXTENSIONS.values(), _FASTA_SUFFIXES), ".pir", ".fq", ".fastq"}
_SEQUENCE_SUFFIXES |= {".gb", ".gbk", ".gbff", ".genbank", ".embl", ".meg", ".maf", ".xmfa"}
_KNOWN_SUFFIXES = _SEQUENCE_SUFFIXES | {".vcf", ".bcf", ".sam", ".bam", ".cram", ".paf", ".hmm"}
_KNOWN_SUFFIXES |= {".gff", ".gff3", ".bed", ".nwk", ".tsv", ".csv", ".xlsx", ".json", ".graphml"}
_KNOWN_SUFFIXES |= {".html", ".pdf", ".png", ".svg", ".jpg", ".zip", ".zst", ".galign"}
# How a figure, a page, a tree, a listing, a matrix and a table of ours begin.
_NO_SEQUENCES = re.compile(
    rb"\x89PNG|\s*([<(]|JALVIEW|##gff|##fileformat|#NEXUS\nbegin sets|#  program|\d+\n)|[^>\n]*\t"
)


class Content(NamedTuple):
    name: str
    suffixes: Iterable[str]  # that suit it
    remedy: str = "give another name"
    is_sequences: bool = False


FASTA = Content("FASTA", _FASTA_SUFFIXES, is_sequences=True)
TABLE = Content("a tab-separated table", (".tsv",))
DISTANCES = Content("distances", (".tsv", *EXTENSIONS["phylip"]))
TREE = Content("a tree", (".nwk",))
REPORT = Content("a report", (".html",), "give a name that ends in .html")
RUN = Content("a saved run", (".galign",), "give a name that ends in .galign")

Output = tuple[Target, Content]


def alignment_in(format_: str | None) -> Content:
    """Without a format, the name chooses one. A name that fits none gets FASTA."""
    suffixes = _KNOWN_SUFFIXES if format_ else chain(*EXTENSIONS.values(), _FASTA_SUFFIXES)
    return Content(format_ or "FASTA", set(suffixes), "choose the format with --format", True)


def admit(outputs: Iterable[Output], inputs: Iterable[object] = ()) -> None:
    """Refuse what cannot be written or would cost a file, and warn of names that mislead."""
    named = [(target or STANDARD_STREAM, content) for target, content in outputs]
    for path, _ in named:
        require_writable(path)
    spare(named, inputs)
    places = {path: str(path) if is_stream(path) else real_path(path) for path, _ in named}
    uses = Counter(places[path] for path, _ in named)
    for path, place in places.items():
        if uses[place] > 1 and place != "/dev/null":
            where = "standard output" if place == STANDARD_STREAM else path
            raise UsageError(f"two outputs would go to {where}; give each a name of its own")
    for path, content in named:
        if _suffix(path) in _KNOWN_SUFFIXES.difference(content.suffixes) and not is_stream(path):
            log.warning("%s will hold %s, despite its name; %s", path, content.name, content.remedy)


def spare(outputs: Iterable[Output], inputs: Iterable[object]) -> None:
    """No output replaces an input. Only sequences replace sequences, and only a run a run."""
    by_inode = {_inode(path): path for path in inputs if isinstance(path, str | Path)}
    for path, content in outputs:
        if path is None or not (inode := _inode(path)):
            continue
        is_folder = Path(path).is_dir()
        if is_stream(path) and not is_folder:
            continue
        # A hard link is replaced without harm to its twin. A name in another case is no link.
        source = by_inode.get(inode)
        if source and str(real_path(path)).casefold() == str(real_path(source)).casefold():
            harm = "would get its own results" if is_folder else "would be replaced"
            raise UsageError(f"{path} is an input and {harm}; write elsewhere")
        if not is_folder:
            _spare_content(path, content)


def leaves_standard_output(
    outputs: Iterable[Output], inputs: Iterable[object], needed: bool
) -> bool:
    """Admit the files that go with a printed answer. One that takes its place displaces it."""
    given = [output for output in outputs if output[0]]
    has_room = needed or not {STANDARD_STREAM, "/dev/stdout"} & {path for path, _ in given}
    admit([(None, TABLE)] * has_room + given, inputs)
    return has_room


def is_named_as_sequences(path: str | Path) -> bool:
    return _suffix(path) in _SEQUENCE_SUFFIXES


def _spare_content(path: str | Path, content: Content) -> None:
    """In `--distances *.fa`, an option that was meant as a switch takes the first file."""
    head = first_bytes(path)
    if re.match(RUN_SIGNATURE, head):
        if content is not RUN:
            raise UsageError(f"{path} is a saved run and would be replaced; write elsewhere")
    elif content.is_sequences or not head or _NO_SEQUENCES.match(head):
        return
    elif starts_as_sequences(head) or is_named_as_sequences(path):
        raise UsageError(
            f"{path} holds sequences, and {content.name} would replace them; {content.remedy}"
        )


def _suffix(path: str | Path) -> str:
    return unpacked_name(path).suffix.lower()


def _inode(path: str | Path) -> tuple[int, int] | None:
    with suppress(OSError, ValueError):
        status = os.stat(path)  # noqa: PTH116, as `Path` is slow for a batch's million names
        return status.st_dev, status.st_ino
    return None
