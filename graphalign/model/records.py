"""A sequence as the user gave it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Record:
    """A header and letters, both as typed. In an alignment, the letters include gaps.

    Header bytes that are not UTF-8 are held as surrogate escapes, so they are written back as
    they came.
    """

    header: str
    letters: str
    coding: str = ""  # the DNA that the letters were translated from, to be written in their place
    flipped: bool = False  # is this the reverse complement of what was typed?

    @property
    def name(self) -> str:
        """The first word of the header, as readable text."""
        return next(iter(readable(self.header).split(maxsplit=1)), "")


def readable(text: str) -> str:
    """Return text that any output can hold, taking bytes that are not UTF-8 for Latin-1."""
    raw = text.encode("utf-8", "surrogateescape")
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        return raw.decode("latin-1")


def printable(text: str) -> str:
    """Return readable text with control characters spelled out, so a terminal obeys none."""
    return "".join(
        letter if letter.isprintable() else letter.encode("unicode_escape").decode()
        for letter in readable(text)
    )
