"""Reads a family, and does to its records what the settings ask: flips them, or translates them."""

import logging
from collections.abc import Sequence
from typing import NamedTuple

from graphalign.errors import InputError
from graphalign.evidence.words.strands import CLEAR, LIKELY, flipping, reversed_rows
from graphalign.formats.codons import STOPS_BY_CHANCE, open_strands
from graphalign.formats.detection import Parsed
from graphalign.formats.lengths import LONGEST_SEQUENCE, long_records, require_short
from graphalign.formats.letters import without_gaps
from graphalign.formats.molecules import molecule_of
from graphalign.formats.sequences import Source, label_of_source, read_parsed, sequences_in
from graphalign.formats.text import listed
from graphalign.model.given import GivenAlignment
from graphalign.model.names import unique_names
from graphalign.model.records import Record
from graphalign.model.settings import Settings
from graphalign.pipeline.inputs.folding import with_given_pairs
from graphalign.pipeline.inputs.framing import as_proteins

log = logging.getLogger(__name__)


class Reading(NamedTuple):
    records: list[Record]  # without gaps; those of a given alignment come first
    molecule: str
    given: tuple[GivenAlignment, ...] = ()


def read_input(source: Source, settings: Settings) -> Parsed:
    per_residue = 3 if settings.codon else 1
    parsed = read_parsed(source, lambda data: require_short(long_records(data), per_residue))
    long = (record for record in parsed.records if len(record.letters) > LONGEST_SEQUENCE)
    require_short((len(without_gaps(record.letters)) for record in long), per_residue)
    return with_given_pairs(parsed, label_of_source(source)) if settings.fold else parsed


def read_family(source: Source, molecule: str | None, settings: Settings) -> Reading:
    label = label_of_source(source)
    records = sequences_in(read_input(source, settings), label)
    molecule = molecule_of(records, label, molecule)
    if molecule == "protein":
        refuse_translation(settings, label)
        # A pipeline may pass this option for any file, so it is no error.
        if settings.adjust_direction:
            log.info("%s holds proteins, so --adjust-direction has nothing to do", label)
        return Reading(records, molecule)
    rows = _on_other_strand(records, molecule, settings)
    records = oriented(records, rows, molecule, settings, label)
    if settings.codon:
        return Reading(as_proteins(records, settings.genetic_code, label), "protein")
    return Reading(records, molecule)


def refuse_translation(settings: Settings, label: str) -> None:
    for name in ("codon", "translate"):
        if getattr(settings, name):
            raise InputError(
                f"{label} holds proteins, and only DNA or RNA can be translated; leave out --{name}"
            )


def oriented(
    records: list[Record], rows: Sequence[int], molecule: str, settings: Settings, label: str
) -> list[Record]:
    """Flip these rows, which lie on the other strand, or else warn of them."""
    if not rows:
        return records
    unique = unique_names(records)
    names = [unique[row] for row in rows]
    if settings.adjust_direction:
        log.info("%s: reverse-complemented %s", label, ", ".join(names))
        return flipping(records, set(rows), molecule)
    log.warning(
        "%s: probably on the reverse strand: %s; --adjust-direction flips such records",
        label,
        listed(names),
    )
    return records


def _on_other_strand(records: list[Record], molecule: str, settings: Settings) -> list[int]:
    """A frame that is open on one strand alone outweighs all but clearly shared words."""
    adjusting, known = settings.adjust_direction, {}
    if settings.codon:
        least_stops = 1 if adjusting else STOPS_BY_CHANCE + 1
        known = open_strands(records, settings.genetic_code, least_stops)
    rows = {row for row, reverse in known.items() if reverse}
    turned = flipping(records, rows, molecule)
    against = set(reversed_rows(turned, LIKELY if adjusting else CLEAR))
    if adjusting and against & known.keys():
        against -= known.keys() - set(reversed_rows(turned, CLEAR))
    return sorted(rows ^ against)
