"""The letters on a line of sequence, in any format."""

import re
import unicodedata
from collections.abc import Sequence

from graphalign.formats.text import Line, LineError
from graphalign.model.alphabet import RESIDUE_LETTERS
from graphalign.model.records import GAP_LETTERS, Record, readable

# Web pages and word processors have spaces of their own.
SPACES = " \t\xa0\u1680\u2028\u2029\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B)))
SPACES += "\udca0"  # the no-break space of Latin-1
NO_WIDTH = re.compile("[\xad\u200b-\u200f\u202a-\u202e\u2060-\u2064\ufeff]")
_AS_PLAIN_SPACES = str.maketrans(dict.fromkeys(SPACES[2:], " "))
_LETTERS = re.escape(RESIDUE_LETTERS + GAP_LETTERS)
_NOT_A_LETTER = re.compile(f"[^{_LETTERS}]")
_STRAY = re.compile(f"[^{_LETTERS} \t]")
_POSITION = re.compile(r"(?<![^ \t])[0-9]+(?![^ \t])")
_NO_GAPS = str.maketrans("", "", GAP_LETTERS)


def letters_of(line: Line, start: int = 0) -> str:
    """Return the residues and gaps from `start` on, without spaces and position numbers."""
    text = line.text[start:]
    if not _NOT_A_LETTER.search(text):
        return text
    text = _POSITION.sub(lambda number: " " * len(number[0]), with_plain_spaces(text))
    if stray := _STRAY.search(text):
        remedy = "start a new line there" if stray[0] == ">" else "remove it"
        fault = f"{_described(stray[0])} is not a residue; {remedy}"
        raise LineError(line, fault, start + stray.start() + 1)
    return "".join(text.split())


def with_plain_spaces(text: str) -> str:
    return text if text.isascii() else NO_WIDTH.sub("", text).translate(_AS_PLAIN_SPACES)


def without_gaps(letters: str) -> str:
    return letters.translate(_NO_GAPS)


def with_dots_for_stops(records: Sequence[Record]) -> list[str]:
    """Name the proteins that have a dot, unless anything else shows that dots are gaps here."""
    dotted = [record for record in records if "." in record.letters]
    if not any(re.search("(?i)[EFILPQ]", record.letters) for record in dotted):
        return []
    gapped = re.compile(r"[-~]|\.\.|[a-z][A-Z]|[A-Z][a-z]")
    return [] if any(gapped.search(r.letters) for r in records) else [r.name for r in dotted]


def _described(character: str) -> str:
    if "\udc80" <= character <= "\udcff":
        character = readable(character)
    name = unicodedata.name(character, "").lower()
    return f"U+{ord(character):04X}" + (f" ({name})" if name else "")
