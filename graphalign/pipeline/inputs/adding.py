"""Reads an alignment and what is to be added to it into one list of records."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path

from graphalign.errors import InputError, UsageError, require_choice
from graphalign.evidence.words.strands import CLEAR, LIKELY, reversed_against
from graphalign.formats.choices import EXISTING
from graphalign.formats.codons import open_strands
from graphalign.formats.letters import with_dots_for_stops, without_gaps
from graphalign.formats.molecules import molecule_of
from graphalign.formats.sequences import Source, gapped_records, label_of_source, ungapped
from graphalign.formats.text import STANDARD_STREAM, listed
from graphalign.methods import method_named
from graphalign.model.alignment import Alignment
from graphalign.model.given import GivenAlignment
from graphalign.model.markup import Markup
from graphalign.model.names import unique_names
from graphalign.model.records import Record
from graphalign.model.settings import Settings
from graphalign.pipeline.inputs.framing import as_proteins
from graphalign.pipeline.inputs.given import gapping_of, in_given_codons, read_aligned
from graphalign.pipeline.inputs.reading import Reading, oriented, read_input, refuse_translation
from graphalign.store import runfile

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class OldAlignment:
    """The alignment to add to. It is read once, however many inputs there are."""

    label: str
    rows: tuple[Record, ...]
    markup: Markup
    realign_new: bool = False
    existing: str | None = None  # what becomes of a new row that it has already

    @classmethod
    def of(
        cls, source: Source | None, realign_new: bool, settings: Settings, existing: str | None
    ) -> "OldAlignment | None":
        """Take the values of --add-to, --realign-new and --existing."""
        require_choice("choice for existing rows", existing, (None, *EXISTING))
        if source is None:
            if realign_new or existing:
                flag = "--realign-new" if realign_new else "--existing"
                raise UsageError(f"{flag} says how to add to an alignment; add --add-to ALN")
            return None
        if not method_named(settings.method).places_rows:
            raise UsageError(
                f"--add-to works only with the method {Settings.method}; "
                f"leave out --method {settings.method} and the options that call for it"
            )
        label = label_of_source(source)
        label = "the alignment to add to" if label == label_of_source([]) else label
        remedy = "align it first, or put all the sequences in one input"
        if isinstance(source, str | Path) and str(source).endswith(runfile.SUFFIX):
            source = Alignment.of(runfile.load(source))  # with its features
        parsed = read_aligned(source, settings, label, remedy)
        return cls(label, tuple(parsed.records), parsed.markup, realign_new, existing)

    def combined_with(self, source: Source, molecule: str | None, settings: Settings) -> Reading:
        label, old = label_of_source(source), list(self.rows)
        if label == self.label == label_of_source(STANDARD_STREAM):
            raise UsageError("standard input can be read once; give one of the two as a file")
        new = gapped_records(read_input(source, settings), label)
        if self.existing in ("skip", "replace"):
            old, new = self._without_twins(old, new, label)
        new = _renamed(new, old, label)
        merging = self._keeps_columns(new, label)
        molecule = molecule_of(ungapped(old + new), f"{label} with {self.label}", molecule)
        if molecule == "protein":
            refuse_translation(settings, self.label)
        else:
            rows = _on_other_strand(ungapped(new), ungapped(old), settings, merging)
            new = oriented(new, rows, molecule, settings, label)
        gapping = gapping_of(old, self.label, settings.codon)
        given = [GivenAlignment.of(0, gapping, markup=self.markup)]
        if merging:
            given.append(GivenAlignment.of(len(old), gapping_of(new, label, settings.codon)))
        if not settings.codon:
            return Reading(ungapped(old + new), molecule, tuple(given))
        code = settings.genetic_code
        proteins = in_given_codons(old + new if merging else old, code)
        if not merging:
            proteins += as_proteins(ungapped(new), code, label, proteins)
        return Reading(proteins, "protein", tuple(given))

    def _without_twins(
        self, old: list[Record], new: list[Record], label: str
    ) -> tuple[list[Record], list[Record]]:
        """A row is replaced by its name, but skipped only if its letters are the same too."""

        def key(row: Record) -> tuple[str, str]:
            return row.name, without_gaps(row.letters).upper() * (self.existing == "skip")

        if twins := set(map(key, old)) & set(map(key, new)):
            done = "skipped" if self.existing == "skip" else "replaced"
            log.info("%s: %s %s", label, done, listed(sorted(name for name, _ in twins)))
        if self.existing == "skip":
            return old, [row for row in new if key(row) not in twins]
        if not (staying := [row for row in old if key(row) not in twins]):
            raise InputError(f"{label} would replace every row of {self.label}; align it afresh")
        return staying, new

    def _keeps_columns(self, new: Sequence[Record], label: str) -> bool:
        has_gaps = any(record.letters != without_gaps(record.letters) for record in new)
        has_gaps = has_gaps and not with_dots_for_stops(new)
        is_alignment = has_gaps and len(new) > 1 and len({len(r.letters) for r in new}) == 1
        if is_alignment and not self.realign_new:
            log.info(
                "%s is an alignment, so its columns are kept too; "
                "--realign-new adds its rows one by one",
                label,
            )
            return True
        if has_gaps:
            log.info("%s: removed the gaps", label)
        return False


def _renamed(new: Sequence[Record], old: Sequence[Record], label: str) -> list[Record]:
    """Where a name clashes the new record gives way, so the old one has its name in any format."""
    reserved = {*unique_names(old), *(record.name for record in old)}
    taken, records, changes = reserved | set(unique_names(new)), [], []
    for record in new:
        if record.name and record.name in reserved:
            suffix = next(f"_{n}" for n in count(2) if f"{record.name}_{n}" not in taken)
            word = record.header.split()[0]
            record = replace(record, header=record.header.replace(word, word + suffix, 1))
            taken.add(record.name)
            changes.append(record.name)
        records.append(record)
    if changes:
        log.warning(
            "%s: the alignment has some of these names already, so they were added as %s; "
            "--existing skips or replaces such rows",
            label,
            listed(changes),
        )
    return records


def _on_other_strand(
    new: list[Record], old: list[Record], settings: Settings, merging: bool
) -> list[int]:
    """The old rows say which strand is forward. A second alignment turns as a whole."""
    adjusting = settings.adjust_direction
    # A frame that is open on one strand alone says more than shared words do.
    known = open_strands(new, settings.genetic_code) if adjusting and settings.codon else {}
    found = reversed_against(old, new, LIKELY if adjusting else CLEAR)
    rows = [row for row in range(len(new)) if known.get(row, row in found)]
    if merging:
        return list(range(len(new))) if 2 * len(rows) > len(new) else []
    return rows
