"""Divides genes into codons, for --codon. A gene that is in doubt follows its nearest relative."""

import logging
import re
from collections.abc import Sequence
from functools import cache
from itertools import combinations, product

import numpy as np

from graphalign.algorithms.arrays import NONE, Codes, Flags, Ints, ids
from graphalign.evidence.words.holdings import Holdings
from graphalign.formats.codons import inner_stops, is_open, protein_of, translated
from graphalign.formats.frames import Frame, best_frame
from graphalign.model.alphabet import NUCLEIC
from graphalign.model.coding import STOP
from graphalign.model.family import Family
from graphalign.model.records import GAP, Record

log = logging.getLogger(__name__)

# With the fewest stops that speak for each. Code 6 has one stop codon, so chance often suits it.
COMMON_CODES = {1: 1, 2: 1, 4: 1, 5: 1, 6: 4}
FRAGMENT = 0.6  # of the longest open gene
WRONG_FRAME_REACH = 60  # codons
CLEAR_GAIN = 20  # half bits by which another reading must beat one that has no fault
MOST_RELATIVES = 500
_AMBIGUOUS = 64  # the number of a codon with any other letter than a base


def as_proteins(
    genes: Sequence[Record], code: int, label: str, framed: Sequence[Record] = ()
) -> list[Record]:
    """Translate genes. Relatives that are `framed` already lend their frames too."""
    codings = [gene.letters for gene in genes]
    doubtful = [row for row, gene in enumerate(codings) if gene and not _is_plain(gene, code)]
    if doubtful:
        intact = _intact(codings, [record.coding for record in framed], code)
        if intact or not _other_codes(codings, code):
            relatives = intact or _mended([codings[row] for row in doubtful], code, label)
            found = _framed([codings[row] for row in doubtful], relatives, code)
            for row, coding in zip(doubtful, found, strict=True):
                codings[row] = coding
        codings = [coding + GAP * (-len(coding) % 3) for coding in codings]
        if others := _other_codes(codings, code):
            log.warning(
                "%s: many genes have inner stops that another code would read; "
                "if it is theirs, give --genetic-code %s",
                label,
                " or ".join(map(str, others)),
            )
    return [translated(gene, coding, code) for gene, coding in zip(genes, codings, strict=True)]


def _is_plain(gene: str, code: int) -> bool:
    """Is it open from its first base, and either complete or closed in the other frames?"""
    if not is_open(gene, code):
        return False
    is_complete = protein_of(gene[:3] + gene[-3:], code) == "M" + STOP
    return is_complete or all(inner_stops(gene[start:], code) for start in (1, 2))


def _intact(genes: Sequence[str], framed: Sequence[str], code: int) -> list[str]:
    """Where no long gene is plain, the long ones that are open are taken at their word."""
    known = [gene for gene in _sample(framed) if gene and is_open(gene, code)]
    candidates = _sample([gene for gene in genes if gene and is_open(gene, code)])
    plain = known + [gene for gene in candidates if _is_plain(gene, code)]
    shortest = FRAGMENT * max(map(len, known + candidates), default=0)
    if any(len(gene) >= shortest for gene in plain):
        return plain
    return plain + [gene for gene in candidates if len(gene) >= shortest]


def _mended(genes: Sequence[str], code: int, label: str) -> list[str]:
    """Without an intact gene, take those that the surest stretch of any gene makes open."""
    stretch = _longest_open_stretch(genes, code)
    # Its ends may run on in a wrong frame, until that has a stop.
    margin = 3 * min(len(stretch) // 12, WRONG_FRAME_REACH)
    core = stretch[margin : len(stretch) - margin]
    opened = [gene for gene in _framed(_sample(genes), [core], code) if is_open(gene, code)]
    if all(GAP in gene.strip(GAP) for gene in opened):
        log.info("%s: no gene is intact, so the frames are less sure", label)
    return [gene for gene in opened if gene == gene.strip(GAP)] or opened or [core]


def _framed(genes: Sequence[str], relatives: Sequence[str], code: int) -> list[str]:
    nearest = _nearest(genes, relatives, code)
    return [_in_codons(*pair, code) for pair in zip(genes, nearest, strict=True)]


def _other_codes(genes: Sequence[str], code: int) -> list[int]:
    """Return the common codes that would free half of the genes of all their inner stops."""
    stops = {gene: inner_stops(gene, code) for gene in _sample(genes)}
    freed = {
        other: sum(count >= least and is_open(gene, other) for gene, count in stops.items())
        for other, least in COMMON_CODES.items()
    }
    most = max(freed.values())
    return [other for other, count in freed.items() if count == most and 2 * most >= len(stops)]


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
    index = Holdings(family, ids(range(len(relatives))))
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
