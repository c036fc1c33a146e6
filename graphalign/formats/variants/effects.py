"""Variants as a table, with what they do to the proteins that the reference's features encode."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from graphalign.algorithms.arrays import NONE, Codes, Ids, blank, ids
from graphalign.formats.codons import protein_of
from graphalign.formats.variants.calling import Reference, Variant
from graphalign.model.alignment import Alignment
from graphalign.model.records import Feature, Record, reverse_complement

FIELDS = ("sequence", "position", "reference", "alternative", "kind", "gene", "change")


class Gene(NamedTuple):
    name: str
    first: Feature
    bases: Ids  # of the reference, as they are read
    place: Ids  # for each base of the reference, where it stands among those, or NONE

    @classmethod
    def all_of(cls, reference: Reference) -> Iterator["Gene"]:
        genes = defaultdict[object, list[Feature]](list)
        for feature in reference.record.features:
            if feature.kind == "CDS":
                genes[feature.whole or feature].append(feature)
        for parts in genes.values():
            step = -1 if parts[0].strand < 0 else 1
            parts = sorted(parts)[::step]
            bases = ids([at for part in parts for at in range(part.start, part.stop)[::step]])
            bases, place = bases[parts[0].phase :], blank(len(reference.bases))
            place[bases[::-1]] = np.arange(len(bases))[::-1]
            yield cls(parts[0].note.partition(";")[0] or "CDS", parts[0], bases, place)

    def change(self, variant: Variant, before: Codes, after: Codes) -> str | None:
        """A codon is read with all its row's substitutions."""
        position, old, new = variant
        if len(old) == len(new):
            if (codon := self.place[position - 1] // 3) < 0:
                return None
            return f"{self._amino_acid(before, codon)}{codon + 1}{self._amino_acid(after, codon)}"
        # An insertion is in a gene if the bases on both its sides are.
        touched = (
            self.place[position : position - 1 + len(old)]
            if old[1:]
            else self.place[position - 1 : position + 1]
        )
        inside = touched[touched != NONE]
        if len(inside) < (1 if old[1:] else 2):
            return None
        first, last = inside.min() // 3 + 1, inside.max() // 3 + 1
        if (len(inside) if old[1:] else len(new) - 1) % 3:
            return f"frameshift at {first}"
        return f"deletion in {first}-{last}" if old[1:] else f"insertion at {first}"

    def _amino_acid(self, bases: Codes, codon: int) -> str:
        triplet = bases[self.bases[3 * codon : 3 * codon + 3]].tobytes().decode()
        if self.first.strand < 0:
            triplet = reverse_complement(Record("", triplet[::-1]), "dna").letters
        return protein_of(triplet, self.first.genetic_code or 1) or "X"


def variant_rows(alignment: Alignment, name: str | None) -> Iterator[tuple[Any, ...]]:
    genes = list(Gene.all_of(reference := Reference.of(alignment, name)))
    for sequence, calls in reference.compared(alignment):
        for variant in calls.variants:
            growth = len(variant.alternative) - len(variant.reference)
            kind = "insertion" if growth > 0 else "deletion" if growth else "substitution"
            changes = (
                (gene.name, gene.change(variant, reference.bases, calls.bases)) for gene in genes
            )
            found = dict.fromkeys((gene, change) for gene, change in changes if change)
            told = ("; ".join(each[side] for each in found) for side in (0, 1))
            yield sequence, *variant, kind, *told
