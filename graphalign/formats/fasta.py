"""FASTA, and its relatives PIR and FASTQ."""

import re
from collections.abc import Iterator, Sequence

from graphalign.formats.letters import SPACES, letters_of
from graphalign.formats.text import Line, LineError
from graphalign.model.records import Record

_PASTED_FRAME = ("ORIGIN", "//")  # what surrounds the letters in a GenBank entry
_PIR_HEADER = re.compile(r">(?:P1|F1|D[LC1]|R[LC]|N[13]|XX);")
_ANNOTATION = re.compile(r">(ss_(pred|conf|dssp)|(sa|aa)_dssp)(\s|$)")  # as HH-suite adds
_GLUED = re.compile(r"[A-Z*-]{30,}|[acgtun-]{30,}")
_FRAMESHIFTED = re.compile(r"[A-Za-z*!-]+")
_LONG_WORD = re.compile(r"[A-Z*-]{10,}|[a-z*-]{10,}")


def is_header(line: Line) -> bool:
    return line.text.lstrip(SPACES).startswith(">")


def parse_fasta(lines: Sequence[Line], notes: set[str]) -> list[Record]:
    """Parse lines of which the first is a header. Add to `notes` what was passed over."""
    entries: list[tuple[str, list[str]]] = []
    is_annotation = False
    for index, line in enumerate(lines):
        text = line.text.strip(SPACES)
        if is_header(line):
            if not (is_annotation := bool(_ANNOTATION.match(text))):
                entries.append((line.text.partition(">")[2], []))
        elif is_annotation:
            notes.add("the secondary structure")
        elif text.startswith((";", "#")):
            notes.add("comments")
        elif text not in _PASTED_FRAME or not _is_numbered(lines[index - 1 : index + 2]):
            if "!" in text and _FRAMESHIFTED.fullmatch(text):
                notes.add("the ! with which MACSE fills up a frameshift, by reading it as a gap")
                line = line._replace(text=line.text.replace("!", "-"))
            letters = letters_of(line)
            entries[-1][1].append(letters)
            if len(letters) < len(text):
                notes.add("spaces and numbers among the letters")
    return [Record(header, "".join(parts)) for header, parts in entries]


def glued_headers(lines: Sequence[Line]) -> list[int]:
    """Return the numbers of the header lines that seem to end in a line of their sequence."""
    numbers = []
    for line, below in zip(lines, [*lines[1:], None], strict=True):
        glued = is_header(line) and _GLUED.match(line.text.rstrip()[::-1])
        # Short sequences, such as barcodes and peptides, are often named after themselves.
        if glued and not (below and glued[0][::-1].upper().endswith(below.text.strip().upper())):
            numbers.append(line.number)
    return numbers


def require_title(line: Line) -> None:
    """A record that has lost its header must not pass for a title."""
    words = [word for word in line.text.split() if not word.isdigit()]
    letters = "".join(words).upper()
    if (
        words
        and all(map(_LONG_WORD.fullmatch, words[:-1] or words))
        and re.fullmatch(r"[A-Z*-]{20,}|[ACGTUN-]{10,}", letters)
        and letters.strip("*-")
    ):
        raise LineError(line, "these letters belong to no record; put a >NAME line above them")


def is_pir(lines: Sequence[Line]) -> bool:
    """Read as FASTA, the description under each header would become residues."""
    headers = filter(is_header, lines)
    return all(_PIR_HEADER.match(h.text) for h in headers) and lines[-1].text.rstrip()[-1] == "*"


def parse_pir(lines: Sequence[Line]) -> list[Record]:
    described = {line.number + 1 for line in lines if is_header(line)}
    records = parse_fasta([line for line in lines if line.number not in described], set())
    return [Record(record.header[3:], record.letters.removesuffix("*")) for record in records]


def parse_fastq(lines: Sequence[Line]) -> list[Record]:
    """Qualities may start with any sign, so they are told from headers by their length."""
    records, rest = [], iter(lines)
    for header in rest:
        if not header.text.startswith("@"):
            raise LineError(header, "a FASTQ record should start here; check the one above")
        parts = []
        while not (line := _next_line(rest, header)).text.startswith("+"):
            parts.append(letters_of(line))
        records.append(Record(header.text[1:], "".join(parts)))
        missing = len(records[-1].letters)
        while missing > 0:
            missing -= len(_next_line(rest, header).text.strip())
        if missing:
            raise LineError(header, "the letters and qualities differ in number; repair the record")
    return records


def _is_numbered(lines: Sequence[Line]) -> bool:
    return any(line.text.split()[0].isdigit() for line in lines)


def _next_line(rest: Iterator[Line], header: Line) -> Line:
    if line := next(rest, None):
        return line
    raise LineError(header, "this FASTQ record is cut off; copy the file again")
