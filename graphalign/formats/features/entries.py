"""The features that come with a sequence: in GenBank, EMBL and UniProt, or from Biopython."""

import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from graphalign.model.records import Feature

_TELLING = ("gene", "product", "ligand", "label", "note", "description")  # qualifiers
_QUALIFIER = re.compile(r'/(\w+)=("(?:[^"]|"")*"|\S+)')
_UNIPROT_BEFORE_2020 = re.compile(r"([<>]?\d+) +([<>]?\d+) *(.*)")
_BONDS = ("DISULFID", "CROSSLNK", "disulfide bond", "cross-link")


def features_of(entries: Iterable[Any], length: int) -> tuple[Feature, ...]:
    """Take Biopython's. One whose place is unknown, or in another entry, is left out."""
    found: list[Feature] = []
    for number, entry in enumerate(entries, 1):
        if entry.type == "source":
            continue
        said = {k: v if isinstance(v, list) else [v] for k, v in entry.qualifiers.items()}
        words = (" ".join(str(text).split()) for key in _TELLING for text in said.get(key, ()))
        note = "; ".join(dict.fromkeys(filter(None, words)))
        frame, code = (str(said.get(key, [""])[0]) for key in ("codon_start", "transl_table"))
        phase, code_number = "23".find(frame or "1") + 1, int(code) if code.isdecimal() else 0
        parts = [
            Feature(start, stop, entry.type, note, part.strand or 0, "", phase, code_number)
            for part in known_parts(entry)
            for start, stop in stretches_of(entry.type, int(part.start), int(part.end))
            if 0 <= start < stop <= length
        ]
        found += (part._replace(whole=str(number) * (len(parts) > 1)) for part in parts)
    return tuple(found)


def known_parts(entry: Any) -> list[Any]:
    parts = [] if entry.location is None else entry.location.parts
    return [p for p in parts if not p.ref and isinstance(p.start, int) and isinstance(p.end, int)]


def as_biopython(feature: Feature) -> Any:
    from Bio.SeqFeature import SeqFeature, SimpleLocation

    place = SimpleLocation(feature.start, feature.stop, feature.strand or None)
    return SeqFeature(
        place, feature.kind, qualifiers={"note": [feature.note]} if feature.note else {}
    )


def stretches_of(kind: str, start: int, stop: int) -> list[tuple[int, int]]:
    """A bond is written as a range, but means its two ends."""
    is_bond = stop - start > 1 and kind.replace("_", " ").casefold() in map(str.casefold, _BONDS)
    return [(start, start + 1), (stop - 1, stop)] if is_bond else [(start, stop)]


def table_entries(lines: Sequence[str], length: int, is_nucleic: bool) -> Iterator[Any]:
    """Take the lines of a feature table, without their first five columns."""
    from Bio.SeqFeature import Location, SeqFeature

    for block in re.split(r"\n(?=\S)", "\n".join(lines)):
        kind, _, rest = re.sub(r" *\n *", " ", block.strip()).partition(" ")
        place = re.split(r" /(?=\w)", rest.strip(), maxsplit=1)[0]
        qualifiers: dict[str, list[str]] = {}
        if old := _UNIPROT_BEFORE_2020.fullmatch(place):
            place, qualifiers["note"] = f"{old[1]}..{old[2]}", [old[3].partition(" {ECO")[0]]
        for key, text in _QUALIFIER.findall(rest):
            qualifiers.setdefault(key, []).append(text.strip('"').replace('""', '"'))
        # Biopython has no one error for a place that it cannot read.
        try:
            with warnings.catch_warnings(action="ignore"):
                location = Location.fromstring(place.replace(" ", ""), length, stranded=is_nucleic)
        except (ValueError, AssertionError, LookupError, TypeError):
            location = None
        yield SeqFeature(location, kind, qualifiers=qualifiers)
