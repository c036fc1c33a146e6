"""Divides genes into codons, for --codon. A gene that is in doubt follows its nearest relative."""

import logging
import re
from collections.abc import Sequence
from functools import cache
from itertools import combinations, product
from statistics import median

import numpy as np

from graphalign.evidence.frames import Frame, best_frame
from graphalign.evidence.words import WordIndex
from graphalign.formats.codons import is_open, protein_of, translated
from graphalign.formats.text import listed
from graphalign.model.alignment import GAP
from graphalign.model.alphabet import NUCLEIC
from graphalign.model.arrays import NONE, Codes, Flags, Ints, ids
from graphalign.model.coding import STOP
from graphalign.model.family import Family
from graphalign.model.names import unique_names
from graphalign.model.records import Record

log = logging.getLogger(__name__)

COMMON_CODES = (1, 2, 4, 5, 6)
FRAGMENT = 0.6  # of the median length. A shorter gene may be free of stops in a wrong frame.
CLEAR_GAIN = 20  # half bits by which another reading must beat one that has no fault
MOST_RELATIVES = 500
_AMBIGUOUS = 64  # the number of a codon with any other letter than a base


def as_proteins(
    genes: Sequence[Record], code: int, label: str, framed: Sequence[Record] = ()
) -> list[Record]:
    """Translate genes. Relatives that are `framed` already lend their frames too."""
    codings = [gene.letters for gene in genes]
    known = [record.coding for record in framed]
    shortest = FRAGMENT * median([len(each) for each in (*codings, *known) if each])
    frame_code = _likelier_code(genes, code, label)
    doubtful = [
        row
        for row, coding in enumerate(codings)
        if coding and (len(coding) < shortest or not is_open(coding, frame_code))
    ]
    if doubtful:
        sound = [x for x in (*known, *codings) if len(x) >= shortest and is_open(x, frame_code)]
        relatives = _sample(sound) or [_longest_open_stretch(codings, frame_code)]
        nearest = _nearest([codings[row] for row in doubtful], relatives, frame_code)
        for row, relative in zip(doubtful, nearest, strict=True):
            codings[row] = _in_codons(codings[row], relative, frame_code)
    return [translated(gene, coding, code) for gene, coding in zip(genes, codings, strict=True)]


def _likelier_code(genes: Sequence[Record], code: int, label: str) -> int:
    """Under a wrong genetic code, the stops must not push genes out of their frames."""
    closed = [row for row, gene in enumerate(genes) if not _has_open_frame(gene.letters, code)]
    if 2 * len(closed) < len(genes):
        return code
    opened = {
        other: sum(_has_open_frame(genes[row].letters, other) for row in closed)
        for other in COMMON_CODES
    }
    fitting = [other for other, count in opened.items() if count == max(opened.values())]
    if 2 * opened[fitting[0]] <= len(closed):
        return code
    names = unique_names(genes)
    log.warning(
        "%s: there are inner stops in %s; if that is their code, try --genetic-code %s",
        label,
        listed([names[row] for row in closed], 3),
        " or ".join(map(str, fitting)),
    )
    return fitting[0]


def _has_open_frame(gene: str, code: int) -> bool:
    """A gene of whole codons is taken at its word."""
    starts = range(3) if len(gene) % 3 else [0]
    return any(STOP not in protein_of(gene[start:], code)[:-1] for start in starts)


def _sample(codings: Sequence[str]) -> list[str]:
    distinct = sorted({coding.upper() for coding in codings})
    return distinct[:: 1 + len(distinct) // MOST_RELATIVES]


def _longest_open_stretch(genes: Sequence[str], code: int) -> str:
    stretches = (
        gene[start + 3 * found.start() : start + 3 * found.end()]
        for gene, start in product(_sample(genes), range(3))
        for found in re.finditer(r"[^*]+\*?", protein_of(gene[start:], code))
    )
    return max(stretches, key=len, default="")


def _nearest(genes: Sequence[str], relatives: Sequence[str], code: int) -> list[str]:
    """Return for each gene the relative that holds most of its peptides, in any frame."""
    if len(relatives) == 1:
        return [relatives[0]] * len(genes)
    proteins = [protein_of(relative, code) for relative in relatives]
    proteins += ["X".join(protein_of(gene[start:], code) for start in range(3)) for gene in genes]
    family = Family.in_order([Record("", protein) for protein in proteins], "protein")
    index = WordIndex(family, ids(range(len(relatives))))
    shares = index.shares_held(ids(range(len(relatives), len(proteins))))
    return [relatives[best] for best in shares.argmax(axis=1)]


def _in_codons(gene: str, relative: str, code: int) -> str:
    """Return the gene with gaps that fill up its broken codons."""
    codons, theirs, (scores, is_stop) = _codons(gene), _codons(relative)[::3].copy(), _tables(code)
    frame = best_frame(codons, is_stop[codons], theirs, scores)
    if is_open(gene, code) and (frame.start or frame.broken):
        elsewhere = np.arange(len(gene)) % 3 > 0
        masked = np.where(elsewhere, np.uint8(_AMBIGUOUS), codons)
        if frame.score < best_frame(masked, elsewhere, theirs, scores).score + CLEAR_GAIN:
            return gene
    return _filled(gene, frame, relative)


def _filled(gene: str, frame: Frame, relative: str) -> str:
    pieces, done = [GAP * (-frame.start % 3)], 0
    for start, length, opposite in frame.broken:
        model = "" if opposite == NONE else relative[3 * opposite : 3 * opposite + 3]
        pieces += gene[done:start], _like(gene[start : start + length], model)
        done = start + length
    coding = "".join(pieces) + gene[done:]
    return coding + GAP * (-len(coding) % 3)


def _like(bases: str, codon: str) -> str:
    """Put the gaps where the bases then agree best with this codon."""

    def spread(places: tuple[int, ...]) -> str:
        return "".join(bases[places.index(at)] if at in places else GAP for at in range(3))

    ways = map(spread, combinations(range(3), len(bases)))
    return max(ways, key=lambda way: sum(map(str.__eq__, way.upper(), codon)))


def _codons(gene: str) -> Codes:
    """Number the codon that starts at each base."""
    bases = NUCLEIC.encode(gene.replace(GAP, "N") + "NN").astype(int)
    three = np.stack([bases[:-2], bases[1:-1], bases[2:]])
    return np.where(three.max(axis=0) < 4, [16, 4, 1] @ three, _AMBIGUOUS).astype(np.uint8)


@cache
def _tables(code: int) -> tuple[Ints, Flags]:
    """Return the score of two codons, by amino acids and shared bases, and which are stops."""
    from Bio.Align import substitution_matrices

    blosum = substitution_matrices.load("BLOSUM62")
    codons = list(map("".join, product(NUCLEIC.standard, repeat=3)))
    protein, scores = protein_of("".join(codons), code), np.zeros((_AMBIGUOUS + 1,) * 2, np.int32)
    for one, other in product(range(_AMBIGUOUS), repeat=2):
        shared = sum(map(str.__eq__, codons[one], codons[other]))
        scores[one, other] = blosum[protein[one]][protein[other]] + max(shared - 1, 0)
    return scores, np.array([letter == STOP for letter in protein + "X"])
