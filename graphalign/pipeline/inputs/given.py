"""Reads an alignment whose columns a run is to keep."""

import re
from collections.abc import Sequence

from graphalign.errors import InputError
from graphalign.formats.a3m import with_room_for_insertions
from graphalign.formats.codons import translated
from graphalign.formats.detection import Parsed
from graphalign.formats.molecules import molecule_of
from graphalign.formats.sequences import Source, gapped_records, label_of_source, ungapped
from graphalign.formats.text import brief
from graphalign.model.given import GivenAlignment
from graphalign.model.records import GAP, GAP_LETTERS, Record
from graphalign.model.settings import Settings
from graphalign.pipeline.inputs.reading import Reading, read_input, refuse_translation

_AS_DASHES = str.maketrans(dict.fromkeys(GAP_LETTERS, "-"))


def read_assessed(source: Source, molecule: str | None, settings: Settings) -> Reading:
    label = label_of_source(source)
    remedy = "give an alignment, or make one with `graphalign align`"
    parsed = read_aligned(source, settings, label, remedy)
    rows, records = parsed.records, ungapped(parsed.records)
    molecule = molecule_of(records, label, molecule)
    if molecule == "protein":
        refuse_translation(settings, label)
    gapping = gapping_of(rows, label, settings.codon)
    given = (GivenAlignment.of(0, gapping, assessed=True, markup=parsed.markup),)
    if settings.codon:
        return Reading(in_given_codons(rows, settings.genetic_code), "protein", given)
    return Reading(records, molecule, given)


def read_aligned(source: Source, settings: Settings, label: str, remedy: str) -> Parsed:
    parsed = with_room_for_insertions(read_input(source, settings), label)
    rows = gapped_records(parsed, label)
    if odd := [row for row in rows if len(row.letters) != len(rows[0].letters)]:
        raise InputError(
            f"{label} is not aligned: {brief(rows[0].name)} has {len(rows[0].letters):,} "
            f"columns and {brief(odd[0].name)} has {len(odd[0].letters):,}; {remedy}"
        )
    return parsed


def gapping_of(rows: Sequence[Record], label: str, codon: bool) -> list[str]:
    """Return the rows with one letter for each site."""
    if not codon:
        return [row.letters for row in rows]
    gapping = []
    for row in rows:
        codons = _triplets(row)
        sizes = "".join(str(3 - codon.count(GAP)) for codon in codons)
        # A lone broken codon is a frameshift. Two that follow each other are a gap out of frame.
        if len(row.letters) % 3 or re.search("[12]0*[12]", sizes):
            raise InputError(
                f"{label} is not aligned in whole codons, as in {brief(row.name)}; "
                "align it with --codon first, or leave that out"
            )
        gapping.append("".join(codon.lstrip(GAP)[:1] or GAP for codon in codons))
    return gapping


def in_given_codons(rows: Sequence[Record], code: int) -> list[Record]:
    """Translate rows that `gapping_of` has accepted."""
    codings = ("".join(codon for codon in _triplets(row) if codon.strip(GAP)) for row in rows)
    return [translated(row, coding, code) for row, coding in zip(rows, codings, strict=True)]


def _triplets(row: Record) -> list[str]:
    return re.findall("...", row.letters.translate(_AS_DASHES))
