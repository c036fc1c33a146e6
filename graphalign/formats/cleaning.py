"""An alignment without what is suspect in it, for programs that take every letter at its word."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from graphalign.algorithms.arrays import Flags, Ids, batches, ids
from graphalign.formats.cells import as_text, format_tsv
from graphalign.formats.output import Target, write_text
from graphalign.formats.text import listed_places
from graphalign.model.alignment import Alignment, width_of
from graphalign.model.alphabet import ascii_codes
from graphalign.model.coding import STOP, events_in
from graphalign.model.records import Record
from graphalign.model.residues import SITES_AT_ONCE
from graphalign.model.run import Run
from graphalign.model.suspects import MASKED, Fault, Suspect

log = logging.getLogger(__name__)

_BROKEN_CODON = "programs for codons refuse it"


class Cleaning:
    def __init__(self, run: Run, suspects: Sequence[Suspect]) -> None:
        self._run, self._step = run, run.family.letters_per_site
        self._dropped = [each for each in suspects if each.kind == Fault.UNRELATED]
        self._masks: dict[int, list[tuple[int, int, str, str]]] = {}
        for mask in [*(each for each in suspects if each.kind in MASKED), *self._codons()]:
            self._masks.setdefault(mask[0], []).append(mask[1:])

    def masked(self, whole: Alignment) -> Alignment:
        """Under `--codon`, whole codons are masked, and a broken one is filled up."""
        family, sign = self._run.family, ord("X" if whole.molecule == "protein" else "N")

        def mask(row: int, record: Record) -> Record:
            if row not in self._masks:
                return record
            cells = ascii_codes(record.letters).reshape(-1, self._step).copy()
            column = self._run.locator.columns_of(family.in_input_order[[row]])
            for start, stop, *_ in self._masks[row]:
                cells[column[start:stop]] = sign
            return replace(record, letters=cells.tobytes().decode())

        return whole.edited(mask)

    def rows(self, order: Ids) -> Ids:
        """Return those of these that stay."""
        return order[~np.isin(order, [each.row for each in self._dropped])]

    def columns(self) -> Flags:
        """Which have a residue of a row that stays?"""
        family, is_filled = self._run.family, np.zeros(width_of(self._run), bool)
        sequences = family.in_input_order[self.rows(ids(np.arange(len(family))))]
        for some in batches(family.lengths[sequences], SITES_AT_ONCE):
            is_filled[self._run.locator.columns_of(sequences[some])] = True
        return is_filled.repeat(self._step)

    def tell(self, table: Target) -> None:
        done = [(row, *mask, "masked") for row, masks in self._masks.items() for mask in masks]
        done += [(*each, "left out") for each in self._dropped]
        names = self._run.family.input_names.unique
        places = [(names[row], start + 1, stop) for row, start, stop, *_ in sorted(done)]
        if table:
            rows = (
                (as_text(name), *at, *each[3:])
                for (name, *at), each in zip(places, sorted(done), strict=True)
            )
            write_text(
                table, format_tsv(("sequence", "from", "to", "kind", "reason", "action"), rows)
            )
        where = f"they are in {table}" if table else listed_places(places)
        counts = len(done) - len(self._dropped), len(self._dropped)
        if done:
            log.info("masked %d of the stretches, and left out %d of the rows: %s", *counts, where)
        else:
            log.info("there was nothing to clean")

    def _codons(self) -> Iterator[tuple[int, int, int, str, str]]:
        for row, record in enumerate(self._run.family.input_records if self._step > 1 else ()):
            for event in events_in(record):
                yield row, event.codon - 1, event.codon, event.event, _BROKEN_CODON
            if record.letters.endswith(STOP):
                yield row, len(record.letters) - 1, len(record.letters), "last stop", _BROKEN_CODON
