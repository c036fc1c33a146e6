"""From what the user asks of a set of reads to their contigs and overlaps, by name."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from graphalign.classic import overlaps
from graphalign.classic.commands.choices import LAYOUT_METHODS, MIN_IDENTITY, MIN_OVERLAP
from graphalign.classic.commands.request import ScoringRequest
from graphalign.classic.contigs import contig_of
from graphalign.errors import InputError, UsageError, require_choice
from graphalign.formats.cells import as_text, format_tsv
from graphalign.formats.molecules import molecule_of
from graphalign.formats.sequences import Source, label_of_source, read_sequences
from graphalign.formats.text import listed
from graphalign.model.alphabet import literal_alphabet
from graphalign.model.names import unique_names
from graphalign.model.records import plain_number, reverse_complement
from graphalign.runtime.workers import Workers

log = logging.getLogger(__name__)

_MOST_READS, _MOST_LETTERS = 20_000, 3_000_000


class Contig(NamedTuple):
    name: str
    consensus: str
    offsets: dict[str, int]  # for each read, the letters of the consensus before it


class Overlap(NamedTuple):
    """An edge between two reads, of which `right` starts `offset` letters later."""

    left: str
    right: str
    offset: int
    columns: int
    identity: float
    score: float
    contained: bool  # does the right read end within the left?
    chosen: bool

    @classmethod
    def of(cls, edge: overlaps.Edge, names: Sequence[str], chosen: bool) -> "Overlap":
        identity, score = round(100 * edge.identical / edge.columns, 1), plain_number(edge.score)
        ends = names[edge.left], names[edge.right]
        return cls(*ends, edge.offset, edge.columns, identity, score, edge.contained, chosen)


class _LayoutFields(NamedTuple):
    method: str
    contigs: list[Contig]  # the longest first
    overlaps: list[Overlap]  # the heaviest first


class Layout(_LayoutFields):
    reversed: tuple[str, ...] = ()  # no field, since programs may unpack the three

    def as_json(self) -> dict[str, Any]:
        return {
            "method": self.method,
            "contigs": [contig._asdict() for contig in self.contigs],
            "overlaps": [overlap._asdict() for overlap in self.overlaps],
            "reversed": list(self.reversed),
        }


@dataclass(frozen=True, kw_only=True)
class LayoutRequest(ScoringRequest):
    method: str = LAYOUT_METHODS[0]
    min_overlap: int = MIN_OVERLAP
    min_identity: float = MIN_IDENTITY
    one_strand: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        require_choice("method", self.method, LAYOUT_METHODS)
        if not 1 <= self.min_overlap <= _MOST_LETTERS:
            raise UsageError(
                f"min overlap is {self.min_overlap}; give a number from 1 to {_MOST_LETTERS}"
            )
        if not (self.min_identity == 0 or 1 < self.min_identity <= 100):
            raise UsageError(f"min identity is {self.min_identity:g}; give percent, such as 90")

    def lay_out(self, source: Source, workers: Workers) -> Layout:
        label, records = label_of_source(source), read_sequences(source)
        _require_feasible([len(record.letters) for record in records], label)
        molecule, names = molecule_of(records, label, self.type), unique_names(records)
        alphabet = literal_alphabet(molecule)
        scoring = self.literal_scoring(molecule)
        reads = [alphabet.encode(record.letters) for record in records]
        if scoring.table.max() <= 0:
            raise UsageError("no overlap could score above zero; give a match score that does")
        minimum = overlaps.Minimum(self.min_overlap, self.min_identity)
        edges = overlaps.overlap_graph(reads, scoring, minimum, workers)
        flipped: list[int] = []
        if molecule != "protein" and not self.one_strand:
            turned = [alphabet.encode(reverse_complement(r, molecule).letters) for r in records]
            across = overlaps.overlap_graph(reads, scoring, minimum, workers, turned)
            flipped = overlaps.reversed_reads(len(reads), edges, across)
        if flipped:
            log.info("%s: reverse-complemented %s", label, listed([names[r] for r in flipped]))
            for read in flipped:
                reads[read] = turned[read]
            edges = overlaps.overlap_graph(reads, scoring, minimum, workers)
        chosen = overlaps.greedy_forest(len(reads), edges, may_branch=self.method == "forest")
        contigs = []
        # Not on the workers: Ctrl-C would wait for a whole contig.
        for tree in overlaps.offsets_along(len(reads), chosen):
            codes, starts = contig_of([reads[r] for r in tree], [*tree.values()], scoring, alphabet)
            offsets = {names[read]: start for start, read in sorted(zip(starts, tree, strict=True))}
            contigs.append((alphabet.decode(codes, molecule), offsets))
        contigs.sort(key=lambda contig: -len(contig[0]))
        taken = set(chosen)
        layout = Layout(
            self.method,
            [Contig(f"contig{number}", *contig) for number, contig in enumerate(contigs, 1)],
            [Overlap.of(edge, names, edge in taken) for edge in edges],
        )
        layout.reversed = tuple(names[read] for read in flipped)
        return layout


def _require_feasible(lengths: list[int], label: str) -> None:
    if len(lengths) > _MOST_READS or sum(lengths) > _MOST_LETTERS:
        raise InputError(
            f"{label} holds {len(lengths):,} reads with {sum(lengths):,} letters, and comparing "
            f"every pair would take hours; give at most {_MOST_READS:,} reads and "
            f"{_MOST_LETTERS:,} letters, or use a genome assembler"
        )


def format_contigs(layout: Layout) -> str:
    return "".join(f">{c.name} reads={len(c.offsets)}\n{c.consensus}\n" for c in layout.contigs)


def format_overlaps(layout: Layout) -> str:
    rows = (
        (as_text(left), as_text(right), *measures, int(contained), int(chosen))
        for left, right, *measures, contained, chosen in layout.overlaps
    )
    return format_tsv(Overlap._fields, rows)
