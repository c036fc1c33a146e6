"""The heaviest chain of fragments in one block of a pair's table, in linear memory.

A fragment starts and ends on a pair that scores above zero. It has positive weight only if its sum
reaches a bound that depends on its length alone. A vector pass over running diagonal sums applies
that test, and only the few cells that pass reach the scalar recurrence.
"""

import math
from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import NONE, Codes, Ids, Ints, Longs, Shorts, scratch
from graphalign.evidence.fragments.weights import Weighting, weight_of
from graphalign.runtime.jit import helper
from graphalign.runtime.lanes import aligned_zeros, exceeds, load, lowest_bit, maximum, splat, store

WIDTH = 32  # lanes of int16
EMPTY_CHAIN = 0
FIRST, SECOND, LENGTH, TOTAL, PREVIOUS, RENUMBERED = range(6)


class Scorer(NamedTuple):
    """`profile[code, WIDTH + site]` is the score of a code against a site.

    `step` is the number of sites that one score covers: 3 when codons are compared, else 1.
    """

    codes: Codes
    profile: Shorts
    step: int
    weighting: Weighting

    @classmethod
    def of(cls, codes: Codes, step: int, weighting: Weighting) -> "Scorer":
        profile = np.ascontiguousarray(weighting.scores[:, np.pad(codes, WIDTH)])
        return cls(codes, profile, step, weighting)


class Block(NamedTuple):
    """Row `i` is the site `first + i`, and may pair with sites from `low[i]` up to `high[i]`."""

    first: int
    low: Ids
    high: Ids


class Workspace(NamedTuple):
    """`sums` and `best` are rings of the last rows of the table: all that a fragment can span."""

    sums: Shorts  # running sum along each diagonal, wrapping round
    best: Ids  # the link that ends the heaviest chain within the rows and columns so far
    links: Longs  # a fragment, the weight of the chain that it ends, and the link before it
    too_low: Shorts  # by length, the highest sum that is not worth a look
    ends: Ints  # the cells of one row in which a fragment may end
    options: Ints  # the fragments that may end in one cell

    @classmethod
    def of(cls, longest: int, scorer: Scorer, links: int) -> "Workspace":
        lengths = len(scorer.weighting.table)
        ring = 1 << (lengths * scorer.step).bit_length()
        # An odd number of vectors in a row spreads the rows over the processor's cache sets.
        diagonals = ((2 * longest // WIDTH + 3) | 1) * WIDTH
        return cls(
            aligned_zeros((ring, diagonals), np.int16),
            scratch(ring, longest + 2),
            np.empty((links, RENUMBERED + 1), np.int64),
            np.empty(lengths, np.int16),
            scratch(longest),
            scratch(lengths, 2),
        )


@helper
def heaviest_chain(block: Block, scorer: Scorer, space: Workspace) -> int:
    """Return the last link of the heaviest chain, or NONE if the workspace has too few links."""
    rows, left, step = len(block.low), block.low[0], scorer.step
    columns = block.high[rows - 1] - left
    penalty = penalty_for(scorer.weighting, rows // step, columns // step)
    longest = min(len(space.too_low) - 1, rows // step, columns // step)
    shortest = _set_bounds(scorer.weighting, penalty, longest, space.too_low)
    if shortest > longest:
        return EMPTY_CHAIN

    ring = len(space.best) - 1
    for row in range(min(rows, ring) + 1):
        space.best[row, : columns + 1] = EMPTY_CHAIN
    space.links[EMPTY_CHAIN, TOTAL] = 0
    space.links[EMPTY_CHAIN, PREVIOUS] = EMPTY_CHAIN
    used = 1
    for row in range(step - 1, rows):
        if used + columns > len(space.links):
            used = _discard_unreachable(space, used, min(rows, ring) + 1, columns)
            if 2 * (used + columns) > len(space.links):
                return NONE
        _carry_down(block, row, space.best)
        lengths = shortest, min(longest, (row + 1) // step)
        for end in range(_find_ends(block, row, lengths, scorer, space)):
            used += _extend(block, row, space.ends[end], lengths[1], penalty, used, scorer, space)
    return int(space.best[rows & ring, columns])


@helper
def list_chain(links: Longs, last: int, found: Longs, count: int) -> int:
    """Add each fragment's starts, length and weight to the rows of `found`. Return their count."""
    link, end = last, count
    while link != EMPTY_CHAIN:
        link, end = links[link, PREVIOUS], end + 1
    link = last
    for row in range(end - 1, count - 1, -1):
        for field in (FIRST, SECOND, LENGTH):
            found[row, field] = links[link, field]
        found[row, TOTAL] = links[link, TOTAL] - links[links[link, PREVIOUS], TOTAL]
        link = links[link, PREVIOUS]
    return end


@helper
def penalty_for(weighting: Weighting, rows: int, columns: int) -> int:
    log_area = math.log(max(1, rows * columns))
    return weighting.penalty + int(weighting.per_log_area * log_area + 0.5)


@helper
def _set_bounds(weighting: Weighting, penalty: int, longest: int, too_low: Shorts) -> int:
    """Fill `too_low`, and return the least length at which a fragment can be worth having."""
    shortest, width = longest + 1, weighting.table.shape[1]
    for length in range(longest, 0, -1):
        low, high = 0, width
        while low < high:
            middle = (low + high) // 2
            if weight_of(weighting, length, middle, penalty) > weighting.threshold:
                high = middle
            else:
                low = middle + 1
        too_low[length] = low - 1 + length * weighting.lowest
        if low < width:
            shortest = length
    return shortest


@helper
def _carry_down(block: Block, row: int, best: Ids) -> None:
    """Start the next row of `best` as a copy of this one, as far as any fragment will look."""
    ring, left = len(best) - 1, block.low[0]
    start, stop = block.low[row] - left, block.high[row] - left + 1
    above, below = best[row & ring, start:stop], best[(row + 1) & ring, start:stop]
    for column in range(stop - start):
        below[column] = above[column]
    reach = block.high[min(row + 1, len(block.high) - 1)] - left + 1
    best[(row + 1) & ring, stop:reach] = below[stop - start - 1]


@helper
def _find_ends(
    block: Block, row: int, lengths: tuple[int, int], scorer: Scorer, space: Workspace
) -> int:
    """Advance the diagonal sums by a row, and list the sites where a heavy fragment may end.

    Sums through cells outside the block are stale. They can add false alarms, never hide an end.
    """
    sums, step = space.sums, scorer.step
    ring, stride = len(sums) - 1, sums.shape[1]
    to_diagonal = len(block.low) - row - block.low[0]
    code = scorer.codes[block.first + row]
    profile = code * scorer.profile.shape[1] + WIDTH - to_diagonal
    zero, count = splat(np.int16(0)), 0
    start = (block.low[row] + to_diagonal) // WIDTH * WIDTH
    for diagonal in range(start, block.high[row] + to_diagonal, WIDTH):
        score = load(scorer.profile, profile + diagonal)
        total = load(sums, ((row - step) & ring) * stride + diagonal) + score
        store(sums, (row & ring) * stride + diagonal, total)
        margin = zero
        for length in range(lengths[0], lengths[1] + 1):
            before = load(sums, ((row - length * step) & ring) * stride + diagonal)
            margin = maximum(margin, total - before - splat(space.too_low[np.uintp(length)]))
        alarms = exceeds(margin, zero) & exceeds(score, zero)
        while alarms:
            site = diagonal + lowest_bit(alarms) - to_diagonal
            alarms &= alarms - 1
            if block.low[row] <= site < block.high[row]:
                space.ends[count] = site
                count += 1
    return count


@helper
def _extend(
    block: Block,
    row: int,
    site: int,
    longest: int,
    penalty: int,
    link: int,
    scorer: Scorer,
    space: Workspace,
) -> bool:
    """Write a link if some fragment that ends in this cell gives a heavier chain than before."""
    weighting, links, left = scorer.weighting, space.links, block.low[0]
    ring = len(space.best) - 1
    below = space.best[(row + 1) & ring]
    heaviest, improved = links[below[site + 1 - left], TOTAL], False
    for option in range(_list_options(block, row, site, longest, scorer, space)):
        length, total = space.options[option, 0], space.options[option, 1]
        back = length * scorer.step - 1
        previous = space.best[(row - back) & ring, site - back - left]
        weight = weight_of(weighting, length, total - length * weighting.lowest, penalty)
        if links[previous, TOTAL] + weight > heaviest:
            heaviest, improved = links[previous, TOTAL] + weight, True
            links[link, FIRST] = block.first + row - back
            links[link, SECOND] = site - back
            links[link, LENGTH] = back + 1
            links[link, TOTAL] = heaviest
            links[link, PREVIOUS] = previous
    if improved:
        reach = block.high[min(row + 1, len(block.high) - 1)] - left + 1
        _raise_to(link, below[site + 1 - left : reach], links)
    return improved


@helper
def _list_options(
    block: Block, row: int, site: int, longest: int, scorer: Scorer, space: Workspace
) -> int:
    """List the length and sum of each fragment that ends in this cell and is worth a look."""
    longest = _open_cells(block, row, site, longest * scorer.step) // scorer.step
    codes, scores = scorer.codes, scorer.weighting.scores
    total, count = 0, np.uintp(0)
    for length in range(1, longest + 1):
        back = (length - 1) * scorer.step
        score = scores[codes[np.uintp(block.first + row - back)], codes[np.uintp(site - back)]]
        total += score
        # Always written and seldom kept: a branch here would be mispredicted.
        space.options[count, 0], space.options[count, 1] = length, total
        count += np.uintp((score > 0) & (total > space.too_low[np.uintp(length)]))
    return int(count)


@helper
def _open_cells(block: Block, row: int, site: int, limit: int) -> int:
    """Count the cells up the diagonal from this one that lie in the block."""
    top = row + 1 - limit
    if site + 1 - limit >= block.low[row] and site < block.high[top]:
        return limit
    for back in range(limit):
        if not block.low[row - back] <= site - back < block.high[row - back]:
            return back
    return limit


@helper
def _raise_to(link: int, best: Ids, links: Longs) -> None:
    """Put a link in place of every lighter one. `best` is sorted by weight."""
    low, high = 0, len(best)
    while low < high:
        middle = (low + high) // 2
        if links[best[middle], TOTAL] < links[link, TOTAL]:
            low = middle + 1
        else:
            high = middle
    best[:low] = link


@helper
def _discard_unreachable(space: Workspace, used: int, rows: int, columns: int) -> int:
    """Compact the links to those that the ring still leads to, and return how many are left."""
    links, best = space.links, space.best
    links[:used, RENUMBERED] = NONE
    for row in range(rows):
        for column in range(columns + 1):
            links[best[row, column], RENUMBERED] = 0
    for link in range(used - 1, -1, -1):
        if links[link, RENUMBERED] != NONE:
            links[links[link, PREVIOUS], RENUMBERED] = 0
    kept = 0
    for link in range(used):
        if links[link, RENUMBERED] != NONE:
            links[link, RENUMBERED] = kept
            links[link, PREVIOUS] = links[links[link, PREVIOUS], RENUMBERED]
            for field in range(RENUMBERED):
                links[kept, field] = links[link, field]
            kept += 1
    for row in range(rows):
        for column in range(columns + 1):
            best[row, column] = links[best[row, column], RENUMBERED]
    return kept
