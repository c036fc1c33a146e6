"""Tells the strand of a primer or probe, which is too short and too ambiguous to share words.

The primer slides along its templates without gaps, once on each strand. An IUPAC code matches each
base that it stands for. A binding site is rated as BLAST rates a hit, by its E-value: the number
of sites with so few mismatches that chance would give.
"""

from collections.abc import Sequence

import numpy as np

from graphalign.algorithms.arrays import Codes, Flags
from graphalign.evidence.words.index import Spelling, WordIndex
from graphalign.model.alphabet import NUCLEIC

LONGEST_PRIMER = 50

_LEAD = 20  # the factor between the two strands' E-values that decides
_CAUTION_WITHOUT_CODES = 5  # a record with IUPAC codes was made to bind; a plain one may be a stray
_FEWEST_TRIPLETS = 6  # fewer make a simple repeat, which binds in unrelated templates too
_MOST_COMPARISONS = 2 * 10**8  # of a primer with a site, beyond those in the first template
_WORD = 16

# A set of bases has a bit for each of A, C, G and T, so its complement has the bits reversed.
_BASE_SETS = ((NUCLEIC.meanings > 0) @ (1, 2, 4, 8)).astype(np.uint8)
_COMPLEMENTS = np.array([int(f"{bases:04b}"[::-1], 2) for bases in range(16)], np.uint8)
_DEGENERATE_CODES = np.array([bases.bit_count() > 1 for bases in range(16)])
_ANY_BASE = 15


class Template:
    """Sequences to bind to, end to end. Here an N matches nothing, or all would bind to a mask."""

    def __init__(self, sequences: Sequence[str], most_sites: int) -> None:
        spacer = "N" * LONGEST_PRIMER
        codes = NUCLEIC.encode(spacer.join(["", *sequences, ""]))
        # Close relatives offer the same sites over again, and those are no new chances.
        is_new = _starts_new_word(codes)
        kept = np.flatnonzero(_widened(is_new))[: most_sites + 2 * LONGEST_PRIMER]
        bases = _BASE_SETS[codes[kept]]
        bases[(bases == _ANY_BASE) | (np.diff(kept, prepend=0) > 1)] = 0
        self._sites = int(np.count_nonzero(is_new[kept] & (bases > 0)))
        self._misses = np.array([bases & own == 0 for own in range(16)]).view(np.uint8)
        matches = len(bases) - np.count_nonzero(self._misses, axis=1)
        self._match_chance = matches / max(1, np.count_nonzero(bases))

    def e_value(self, primer: Codes) -> float:
        """Rate the best site of a primer, which is given as sets of bases."""
        count = self._misses.shape[1] - len(primer) + 1
        if not self._sites:
            return np.inf
        mismatches, distribution = np.zeros(count, np.uint8), np.ones(1)
        for offset, bases in enumerate(primer.tolist()):
            mismatches += self._misses[bases, offset : offset + count]
            chance = self._match_chance[bases]
            distribution = np.convolve(distribution, (chance, 1 - chance))
        return self._sites * float(distribution[: int(mismatches.min()) + 1].sum())


def binding_strands(
    primers: Sequence[str], templates: Sequence[str], most_e_value: float
) -> dict[int, bool]:
    """For each primer that binds to one strand clearly: must it be flipped to match?"""
    waiting = {
        number: _BASE_SETS[NUCLEIC.encode(letters)]
        for number, letters in enumerate(primers)
        if not _is_simple_repeat(letters.upper())
    }
    longest_first = sorted(
        templates, key=lambda letters: (letters.count("N") - len(letters), letters)
    )
    strands: dict[int, bool] = {}
    # One template alone is quick, and a weak site in it is not lost among the chance sites of all.
    for count in sorted({1, len(templates)}):
        if not waiting:
            break
        most_sites = max(len(longest_first[0]), _MOST_COMPARISONS // len(waiting))
        template = Template(longest_first[:count], most_sites)
        for number, primer in list(waiting.items()):
            forward, reverse = map(template.e_value, (primer, _COMPLEMENTS[primer[::-1]]))
            caution = 1 if _DEGENERATE_CODES[primer].any() else _CAUTION_WITHOUT_CODES
            if caution * min(forward, reverse) <= most_e_value:
                del waiting[number]
                strands[number] = _LEAD * reverse < forward
    return strands


def _is_simple_repeat(letters: str) -> bool:
    return len({letters[start : start + 3] for start in range(len(letters) - 2)}) < _FEWEST_TRIPLETS


def _starts_new_word(codes: Codes) -> Flags:
    """Mark the first occurrence of each word."""
    words = Spelling(len(NUCLEIC.letters), _WORD).words_in(np.pad(codes, (0, _WORD - 1), "edge"))
    places, is_new = WordIndex.of(words).places, np.zeros(len(codes), bool)
    is_new[places.target[places.starts[:-2]]] = True
    return is_new


def _widened(marked: Flags) -> Flags:
    """Mark also all that a primer could cover together with a marked site."""
    before = np.cumsum(np.pad(marked, (LONGEST_PRIMER + 1, LONGEST_PRIMER)), dtype=np.int32)
    return before[2 * LONGEST_PRIMER + 1 :] > before[: len(marked)]
