"""Which residues correspond, and how surely. It needs a run's columns, and none of its evidence."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from graphalign.algorithms.arrays import NONE, UNIT, Doubles, Ids, Ints, Longs
from graphalign.model.alignment import letters_by_column, require_complete
from graphalign.model.family import Family
from graphalign.model.numbering import plain
from graphalign.model.placement import column_means, shown_confidence
from graphalign.model.records import Feature
from graphalign.model.run import Run

Row = dict[str, Any]


@dataclass(frozen=True)
class Homology:
    """Two residues correspond as surely as the less sure of them stands in their column."""

    family: Family
    column: Ids  # by site
    confidence: Ints

    @classmethod
    def of(cls, run: Run) -> "Homology":
        require_complete(run)
        return cls(run.family, run.residues.column, shown_confidence(run))

    @cached_property
    def width(self) -> int:
        return int(self.column.max(initial=NONE)) + 1

    @cached_property
    def column_confidence(self) -> Doubles:
        return column_means(self.column, self.confidence, self.family.is_known, self.width)

    def columns(self) -> dict[str, list[Any]]:
        """Conservation is the share of all rows that have the commonest known letter."""
        alphabet, rows = self.family.alphabet, max(np.count_nonzero(self.family.lengths), 1)
        counts = letters_by_column(
            self.column, self.family.codes, self.width, len(alphabet.letters)
        )
        known = counts[:, : len(alphabet.standard)]
        commonest = np.where(known.any(axis=1), known.argmax(axis=1), len(alphabet.letters) - 1)
        letters = alphabet.letters.replace("T", "U" if self.family.molecule == "rna" else "T")
        return {
            "column": list(range(1, self.width + 1)),
            "consensus": [letters[code] for code in commonest],
            "residues": counts.sum(axis=1).tolist(),
            "conservation": (known.max(axis=1) / rows).round(3).tolist(),
            "confidence": (self.column_confidence.round() / UNIT).tolist(),
        }

    def counterparts(self, label: str, to: Sequence[str] = ()) -> list[Row]:
        """For each row, what stands in the column of a residue."""
        names, found = self.family.input_names, list[Row]()
        site = self.family.site_at(*names.residue(label))
        for row in list(map(names.row, to)) or range(len(self.family)):
            gap = dict.fromkeys(("position", "number", "residue", "confidence"))
            found.append({"sequence": names.unique[row], **gap, "features": []})
            for position in self._meeting(np.array([site]), row)[1].tolist():
                numbering, own = names.numbering(row), self.family.site_at(row, position)
                features = numbering.features_in(range(position, position + 1))
                found[-1] |= {
                    "position": position + 1,
                    "number": numbering.number_at(position),
                    "residue": self.family.letters[own].upper(),
                    "confidence": int(self.confidence[[site, own]].min()) / UNIT,
                    "features": list(map(str, features)),
                }
        return found

    def features(self) -> Iterator[tuple[int, Feature, range]]:
        """Yield each with its row and its positions."""
        for row, record in enumerate(self.family.input_records):
            for feature in record.features:
                yield row, feature, self.family.input_names.numbering(row).positions_of(feature)

    def carried(self, to: Sequence[str] = ()) -> list[Row]:
        """Carry features to the rows that have none of their kind there, from the surest source."""
        names, best = self.family.input_names, dict[tuple[Any, ...], Row]()
        targets = list(map(names.row, to)) or range(len(self.family))
        for source, feature, stretch in self.features():
            sites = self.family.site_at(source, stretch.start) + np.arange(len(stretch))
            origin = {"source": names.label(source, stretch.start, len(stretch))}
            for row in targets:
                met, positions = self._meeting(sites, row)
                place = range(positions[0], positions[-1] + 1) if len(met) else None
                if not place or any(
                    own.kind == feature.kind for own in names.numbering(row).features_in(place)
                ):
                    continue
                own = self.family.site_at(row, 0) + positions
                is_whole = len(met) == len(sites) == len(place)
                sure = np.minimum(self.confidence[met], self.confidence[own]).sum() / len(sites)
                found = self.described(row, feature, place) | origin
                found["kept"] = is_whole and np.array_equal(*self.family.codes[[met, own]])
                found["confidence"] = round(sure) / UNIT
                key = row, place.start, place.stop, feature.kind, feature.note
                best[key] = max(best.get(key, found), found, key=lambda each: each["confidence"])
        return [best[key] for key in sorted(best)]

    def described(self, row: int, feature: Feature, positions: range) -> Row:
        """`start` and `end` count as files of features do, and `place` as commands do."""
        names = self.family.input_names
        numbering = names.numbering(row)
        letters = numbering.letters_of(positions)
        start, end = sorted(plain(numbering.numbers[at]) for at in (letters[0], letters[-1]))
        return {
            "sequence": names.unique[row],
            "start": start,
            "end": end,
            "kind": feature.kind,
            "note": feature.note,
            "strand": ".+-"[feature.strand],
            "place": names.label(row, positions.start, len(positions)),
        }

    def _meeting(self, sites: Longs, row: int) -> tuple[Longs, Longs]:
        """Return those of some sites that have a counterpart in a row, and its positions."""
        own = self.column[self.family.sites_of(self.family.in_input_order[row])]
        at = own.searchsorted(self.column[sites])
        is_met = own.searchsorted(self.column[sites], "right") > at
        return sites[is_met], at[is_met]
