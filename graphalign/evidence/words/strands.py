"""Finds the records that lie on the other strand from their relatives.

A group grows from one record by taking in those that share clearly more words with it on one
strand than on the other. Then the group's majority keeps its direction. Primers have no vote:
they follow the longer records, by their words or else by where they bind.
"""

import heapq
import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import NONE, Ints, different, ids
from graphalign.evidence.words.index import Spelling
from graphalign.evidence.words.primers import LONGEST_PRIMER, binding_strands
from graphalign.model.alphabet import NUCLEIC
from graphalign.model.records import Record, reverse_complement

# Bounds on the work when few records are related.
_MOST_GROUPS, _MOST_SWEEPS = 6, 3
_WORDS_IN_ALL, _FEWEST_WORDS = 2**20, 1000  # the second in a record
_MOST_OLD_ROWS = 200  # that speak for an alignment


_Rows = dict[int, Record]


class Proof(NamedTuple):
    """The lead that a strand needs: so many words, plus deviations of those shared by chance."""

    words: int
    deviations: int
    e_value: float  # the most that a primer's binding site may have


CLEAR, LIKELY = Proof(6, 5, 1e-5), Proof(2, 3, 2e-3)


class _Words(NamedTuple):
    forward: Ints
    reverse: Ints


def reversed_rows(records: Sequence[Record], proof: Proof) -> list[int]:
    """Return the rows to flip. Their order in the input has no say."""
    primers, others = _primers_and_others(records, _longest(records))
    flipped = _minorities(others, proof)
    if primers:
        strands = _primer_strands(_turned(others, flipped), primers, proof)
        unbound = {row: primer for row, primer in primers.items() if row not in strands}
        flipped += [row for row in strands if strands[row]] + _minorities(unbound, CLEAR)
    return sorted(flipped)


def reversed_against(old: Sequence[Record], new: Sequence[Record], proof: Proof) -> set[int]:
    """Return the rows of `new` that lie on the other strand from `old`, however many they are."""
    primers, others = _primers_and_others(new, _longest(old))
    strands = _strands_by_words(_sample(old), others, proof)
    if primers:
        placed = {row: others[row] for row in strands}
        templates = [*old, *_turned(placed, {row for row in strands if strands[row]})]
        strands |= _primer_strands(templates, primers, proof)
    return {row for row in strands if strands[row]}


def flipping(records: Sequence[Record], rows: Collection[int], molecule: str) -> list[Record]:
    return [reverse_complement(r, molecule) if row in rows else r for row, r in enumerate(records)]


def _longest(records: Sequence[Record]) -> int:
    return max((len(record.letters) for record in records), default=0)


def _primers_and_others(records: Sequence[Record], template_length: int) -> tuple[_Rows, _Rows]:
    """A record is a primer only beside a template, not in a family of short sequences."""
    most = min(LONGEST_PRIMER, template_length // 2)
    primers = {row: record for row, record in enumerate(records) if 0 < len(record.letters) <= most}
    return primers, {row: record for row, record in enumerate(records) if row not in primers}


def _turned(rows: _Rows, flipped: Collection[int]) -> list[Record]:
    """Return the records on one strand, in an order that is not the input's."""
    records = (reverse_complement(r, "dna") if row in flipped else r for row, r in rows.items())
    return sorted(records, key=lambda record: (-len(record.letters), record.letters))


def _sample(records: Sequence[Record]) -> Sequence[Record]:
    return records[:: len(records) // _MOST_OLD_ROWS + 1]


def _minorities(rows: _Rows, proof: Proof) -> list[int]:
    """Group the rows by their words, and return those on the rarer strand of each group."""
    numbers, records = list(rows), list(rows.values())
    size, words = _words_in(records)
    waiting = sorted(
        range(len(records)),
        key=lambda row: (-len(words[row].forward), records[row].header, records[row].letters),
    )
    flipped: list[int] = []
    for _ in range(_MOST_GROUPS):
        if len(waiting) < 2:
            break
        sides = _grow_group(waiting, words, size, proof)
        flipped += _minority(sides, records)
        placed = {*sides[0], *sides[1]}
        # A record that found no relative alone may yet be taken in by a group.
        waiting = [row for row in waiting if row not in placed] + sides[0] * (len(placed) == 1)
    return [numbers[row] for row in flipped]


def _strands_by_words(forward: Sequence[Record], rows: _Rows, proof: Proof) -> dict[int, bool]:
    """For each row that is related to the forward records: is it on the other strand?"""
    if not rows:
        return {}
    numbers = sorted(rows, key=lambda row: rows[row].letters)
    records = [Record("", "NN".join(r.letters for r in forward)), *(rows[row] for row in numbers)]
    size, words = _words_in(records)
    same, other = _grow_group(list(range(len(records))), words, size, proof)
    return {numbers[row - 1]: False for row in same[1:]} | {numbers[row - 1]: True for row in other}


def _primer_strands(templates: Sequence[Record], primers: _Rows, proof: Proof) -> dict[int, bool]:
    """Words settle most exact reads at little cost. A narrow lead in so few words is no proof."""
    templates = _sample(templates)
    strands = _strands_by_words(templates, primers, CLEAR)
    rest = [row for row in primers if row not in strands]
    bound = binding_strands(
        [primers[row].letters for row in rest], [r.letters for r in templates], proof.e_value
    )
    return strands | {rest[number]: is_reversed for number, is_reversed in bound.items()}


def _words_in(records: Sequence[Record]) -> tuple[int, list[_Words]]:
    """Also return their length. In a large input, all but the longest give only a sample."""
    lengths = [len(record.letters) for record in records]
    size = next((size for size in (8, 10) if 4**size > 8 * sum(lengths)), 12)
    steps = 1 + np.minimum(sum(lengths) // _WORDS_IN_ALL, np.array(lengths, int) // _FEWEST_WORDS)
    for row in heapq.nlargest(
        1, range(len(records)), lambda at: (lengths[at], records[at].letters)
    ):
        steps[row] = 1
    return size, [_words_of(*each, size) for each in zip(records, steps, strict=True)]


def _minority(sides: tuple[list[int], list[int]], records: Sequence[Record]) -> list[int]:
    """Of two equal sides, the one with the first name in the alphabet stays as it is."""
    if len(sides[0]) != len(sides[1]):
        return min(sides, key=len)
    return max(sides, key=lambda side: min((records[r].header, records[r].letters) for r in side))


def _words_of(record: Record, step: int, size: int) -> _Words:
    """Each word counts once, or a poly-A tail would outvote the gene."""
    codes = NUCLEIC.encode(record.letters)
    # The complement of an ambiguous code wraps round to a high one.
    strands = (
        Spelling(4, size, skips=True).words_in(each)[::step] for each in (codes, 3 - codes[::-1])
    )
    return _Words(*(ids(different(words[words != NONE])) for words in strands))


def _grow_group(
    waiting: list[int], words: list[_Words], size: int, proof: Proof
) -> tuple[list[int], list[int]]:
    """Return the rows on the strand of the first one that waits, and those on the other."""
    seed, *rest = waiting
    sides: tuple[list[int], list[int]] = ([seed], [])
    seen, filled = np.zeros(4**size, bool), len(words[seed].forward)
    seen[words[seed].forward] = True
    for _ in range(_MOST_SWEEPS):
        undecided = []
        for row in rest:
            shared = [int(np.count_nonzero(seen.take(strand))) for strand in words[row]]
            chance = max(min(shared), len(words[row].forward) * filled / len(seen))
            if max(shared) - min(shared) < proof.words + proof.deviations * math.sqrt(chance):
                undecided.append(row)
                continue
            side = int(shared[1] > shared[0])
            sides[side].append(row)
            seen[words[row][side]] = True
            filled += len(words[row][side]) - shared[side]
        if len(undecided) == len(rest):
            break
        rest = undecided
    return sides
