"""Letters and names that the programs which read a format refuse, and what stands in for them."""

import logging
import re
import unicodedata
from collections.abc import Mapping

from graphalign.formats.text import listed
from graphalign.model.alignment import Alignment
from graphalign.model.names import unique_names
from graphalign.model.records import Record

log = logging.getLogger(__name__)

_MARKUP = ("#", "//", ">")  # a line that starts with these is not read as a row
_LONGEST_TAXON = 92  # MrBayes takes 99 letters, and a shared name gets a number
_NO_BASE = dict.fromkeys("EFIJLOPQXZ*", "N")
_FOR_MRBAYES = {
    "protein": {"U": "C", "O": "K", **dict.fromkeys("BZJ*", "X")},
    "dna": _NO_BASE | {"U": "T"},
    "rna": _NO_BASE | {"T": "U"},
}


def a2m_rows(alignment: Alignment) -> list[str]:
    """In A2M, O marks a free insertion, and * and ? have no lower case to mark an insertion."""
    is_protein = alignment.molecule == "protein"
    stand_ins = {"O": "K", "*": "X", "?": "X"} if is_protein else dict.fromkeys("O*?", "N")
    return _respelled(alignment, stand_ins, "A2M and A3M have no such letter")


def mrbayes_rows(alignment: Alignment) -> list[str]:
    reason = "MrBayes refuses such letters; --format nexus-exact keeps them"
    return _respelled(alignment, _FOR_MRBAYES[alignment.molecule], reason)


def _respelled(alignment: Alignment, stand_ins: Mapping[str, str], reason: str) -> list[str]:
    rows = list(alignment.values())
    table = {
        old: new
        for letter, stand_in in stand_ins.items()
        for old, new in ((letter.lower(), stand_in.lower()), (letter, stand_in))
        if any(old in row for row in rows)
    }
    if not table:
        return rows
    changes = sorted({f"{old.upper()} as {new.upper()}" for old, new in table.items()})
    log.warning("wrote %s, because %s", ", ".join(changes), reason)
    codes = str.maketrans(table)
    return [row.translate(codes) for row in rows]


def row_names(alignment: Alignment) -> list[str]:
    """Return names that can start a line of Clustal, Stockholm, PHYLIP or MSF."""
    names = list(alignment)
    if clashing := [name for name in names if name.startswith(_MARKUP)]:
        log.warning("put _ before names that would be read as markup: %s", listed(clashing))
        return unique_names([Record("_" * name.startswith(_MARKUP) + name, "") for name in names])
    return names


def taxon_names(alignment: Alignment) -> list[str]:
    """Return NEXUS names that need no quotes, which MrBayes cannot read."""
    plain = [_plain(name) for name in alignment]
    spelling = {name.lower(): name for name in reversed(plain)}  # NEXUS ignores case
    names = unique_names([Record(spelling[name.lower()], "") for name in plain])
    changed = [f"{old} as {new}" for old, new in zip(alignment, names, strict=True) if old != new]
    if changed:
        log.warning(
            "wrote %s, because MrBayes reads only plain names; --format nexus-exact keeps them",
            listed(changed, 3),
        )
    return names


def _plain(name: str) -> str:
    unaccented = (x for x in unicodedata.normalize("NFKD", name) if not unicodedata.combining(x))
    plain = re.sub(r"[^\w.]", "_", "".join(unaccented), flags=re.ASCII) or "_"
    return plain[:_LONGEST_TAXON]
