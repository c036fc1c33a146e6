"""Dynamic programming in k dimensions, run forward over the states that a bound leaves.

A state is a prefix of each sequence, with the gap that is open in each pair's alignment. Its *loss*
is how far the pairs, each finished as well as it can be, would fall short of their own optima. Loss
never falls along a path, so a state whose loss is above the limit leads to no result within it.

A *move* is a column: the set of the sequences that have a residue in it, as bits. A *layer* holds
the states that have used one number of residues, so only the next k layers are ever in memory.
"""

from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import NONE, Codes, Doubles, Ids, Ints, Longs, blank, scratch
from graphalign.classic.distances import Ruler
from graphalign.classic.path import DOWN, PAIR, RIGHT
from graphalign.classic.sweep import Sweep
from graphalign.runtime.jit import helper, kernel

# A state's row starts with these. Then, for each sequence, come its position and its *lead*: the
# set of the sequences in which its last residue faces a gap that is still open.
PARENT, MOVE, NEXT, KEY, LEAD = range(5)
LAYER, ROW, VISITED, STEPS, DEEPEST, WIDEST = range(6)
PAUSED, ENDED, CROWDED = range(3)

_STEPS_TO_STORE = 8  # for each sequence; a step is about as dear as adding one pair's loss


class Lattice(NamedTuple):
    """`ahead[start[i, j] + x * (length[j] + 1) + y, step]` is the best that a pair can still score,
    from the point (x, y) and after that step.
    """

    codes: Codes
    starts: Ids
    lengths: Ints
    weights: Doubles
    set_weights: Doubles  # for each set of sequences
    scores: Doubles
    gap_open: float
    gap_extend: float
    ahead: Doubles
    start: Longs

    @classmethod
    def of(cls, ruler: Ruler) -> "Lattice":
        family, scoring = ruler.family.backbone, ruler.scoring
        sizes = np.triu(np.outer(*[family.lengths.astype(np.int64) + 1] * 2), 1)
        start, ahead = sizes.cumsum().reshape(sizes.shape) - sizes, np.empty((sizes.sum(), 3))
        for one, other in np.argwhere(sizes):
            table = ahead[start[one, other] :][: sizes[one, other]]
            sweep = Sweep(ruler.codes(one)[::-1], ruler.codes(other)[::-1], scoring)
            for row, points in enumerate(table[::-1].reshape(family.lengths[one] + 1, -1, 3)):
                points[:] = sweep.to_row(row).T
        # The backward sweep has paid for opening the gap of the step before.
        ahead[:, DOWN:] += scoring.gap_open
        weights, sets = ruler.weights.astype(float), np.zeros(1)
        for weight in weights:
            sets = np.append(sets, sets + weight)
        sequences = family.codes, family.starts, family.lengths, weights, sets
        return cls(*sequences, scoring.table, scoring.gap_open, scoring.gap_extend, ahead, start)


class Layers(NamedTuple):
    """A ring of hash tables, chained by `NEXT`, and room to work out one state's moves."""

    states: Ints
    losses: Doubles
    scores: Doubles  # of the prefixes, less a constant
    counts: Longs
    slots: Ids
    moves: Ints
    move_losses: Doubles
    pair_losses: Doubles
    key: Ints
    least_pruned: Doubles

    @classmethod
    def starting(cls, sequences: int, capacity: int) -> "Layers":
        ring = sequences + 1
        layers = cls(
            scratch(ring, capacity, KEY + 2 * sequences),
            np.empty((ring, capacity)),
            np.empty((ring, capacity)),
            np.zeros(ring, np.int64),
            blank(ring, capacity),
            scratch(2, 2**sequences),
            np.empty((2, 2**sequences)),
            np.empty((sequences, 2, 2)),
            scratch(KEY + 2 * sequences),
            np.array([np.inf]),
        )
        layers.states[0, 0], layers.losses[0, 0], layers.counts[0] = 0, 0, 1
        return layers

    @staticmethod
    def size(sequences: int, capacity: int) -> int:
        """Return the bytes that so many states in each layer take."""
        return (sequences + 1) * capacity * (4 * (KEY + 2 * sequences) + 20)


@kernel
def advance(
    lattice: Lattice, layers: Layers, limit: float, trail: Ids, cursor: Longs, until: int
) -> int:
    """Visit states until `trail`, their parents and moves, is full or `until` steps are done."""
    while cursor[LAYER] <= lattice.starts[-1]:
        ring = cursor[LAYER] % len(layers.counts)
        while cursor[ROW] < layers.counts[ring]:
            if cursor[VISITED] == len(trail) or cursor[STEPS] >= until:
                return PAUSED
            state = layers.states[ring, cursor[ROW]]
            layers.slots[ring, _slot_of(state, layers.slots.shape[1])] = NONE
            trail[cursor[VISITED], PARENT] = state[PARENT]
            trail[cursor[VISITED], MOVE] = state[MOVE]
            if not _visit(lattice, layers, state, layers.losses[ring, cursor[ROW]], limit, cursor):
                return CROWDED
            cursor[DEEPEST] = cursor[LAYER]
            cursor[VISITED] += 1
            cursor[ROW] += 1
        cursor[WIDEST] = max(cursor[WIDEST], cursor[ROW])
        layers.counts[ring] = cursor[ROW] = 0
        cursor[LAYER] += 1
    return ENDED


@helper
def _visit(
    lattice: Lattice, layers: Layers, state: Ints, loss: float, limit: float, cursor: Longs
) -> bool:
    """Build the moves a sequence at a time, so that most are pruned before they are whole."""
    sequences, count = len(lattice.lengths), 1
    layers.moves[0, 0], layers.move_losses[0, 0] = 0, loss
    for sequence in range(sequences):
        cursor[STEPS] += (2 * count + 8) * (sequence + 1)
        for earlier in range(sequence):
            _note_pair_losses(lattice, state, earlier, sequence, layers.pair_losses[earlier])
        choices = 1 + (state[KEY + 2 * sequence] < lattice.lengths[sequence])
        count = _extend_moves(layers, count, sequence, choices, limit)
    cursor[STEPS] += count * sequences * _STEPS_TO_STORE
    moves, losses = layers.moves[sequences % 2], layers.move_losses[sequences % 2]
    for index in range(count):
        if moves[index]:
            layer = cursor[LAYER] + _note_key(lattice, state, moves[index], layers.key)
            ring = layer % len(layers.counts)
            if not _offer(lattice, layers, ring, losses[index], cursor[VISITED], moves[index]):
                return False
    return True


@helper
def _note_pair_losses(lattice: Lattice, state: Ints, one: int, other: int, losses: Doubles) -> None:
    """`losses[a, b]` is for a column in which `one` has `a` residues and `other` has `b`."""
    x, y = state[KEY + 2 * one], state[KEY + 2 * other]
    (point, step), ahead = _place(lattice, state, one, other), lattice.ahead
    width, weight = lattice.lengths[other] + 1, lattice.weights[one] * lattice.weights[other]
    best, down, right = ahead[point, step], x < lattice.lengths[one], y < lattice.lengths[other]
    losses[0, 0] = 0
    if down:
        gap = lattice.gap_extend if step == DOWN else lattice.gap_open
        losses[1, 0] = weight * (best + gap - ahead[point + width, DOWN])
    if right:
        gap = lattice.gap_extend if step == RIGHT else lattice.gap_open
        losses[0, 1] = weight * (best + gap - ahead[point + 1, RIGHT])
    if down and right:
        codes, starts = lattice.codes, lattice.starts
        score = lattice.scores[codes[starts[one] + x], codes[starts[other] + y]]
        losses[1, 1] = weight * (best - score - ahead[point + width + 1, PAIR])


@helper
def _place(lattice: Lattice, state: Ints, one: int, other: int) -> tuple[int, int]:
    """Return a pair's point in `ahead`, and the step that led there."""
    step = DOWN if state[LEAD + 2 * one] >> other & 1 else PAIR
    step = RIGHT if state[LEAD + 2 * other] >> one & 1 else step
    x, y = state[KEY + 2 * one], state[KEY + 2 * other]
    return lattice.start[one, other] + x * (lattice.lengths[other] + 1) + y, step


@helper
def _extend_moves(layers: Layers, count: int, sequence: int, choices: int, limit: float) -> int:
    old, new, kept = sequence % 2, 1 - sequence % 2, 0
    for index in range(count):
        move = layers.moves[old, index]
        for residues in range(choices):
            loss = layers.move_losses[old, index]
            for earlier in range(sequence):
                loss += layers.pair_losses[earlier, move >> earlier & 1, residues]
            if loss > limit:
                layers.least_pruned[0] = min(layers.least_pruned[0], loss)
            else:
                layers.moves[new, kept] = move | residues << sequence
                layers.move_losses[new, kept] = loss
                kept += 1
    return kept


@helper
def _note_key(lattice: Lattice, state: Ints, move: int, key: Ints) -> int:
    """Write the state that a move leads to, and return how many residues the move takes."""
    # With linear gaps, or at the very end, it makes no difference which gaps are open.
    resting = len(lattice.set_weights) - 1 - move
    residues, leads, left = 0, resting if lattice.gap_open != lattice.gap_extend else 0, 0
    for sequence in range(len(lattice.lengths)):
        moves = move >> sequence & 1
        key[KEY + 2 * sequence] = state[KEY + 2 * sequence] + moves
        key[LEAD + 2 * sequence] = leads if moves else leads & state[LEAD + 2 * sequence]
        residues += moves
        left += lattice.lengths[sequence] - key[KEY + 2 * sequence]
    if not left:
        key[LEAD::2] = 0
    return residues


@helper
def _offer(
    lattice: Lattice, layers: Layers, ring: int, loss: float, parent: int, move: int
) -> bool:
    """Keep the state in `key`, unless one of its cell is as good. Say whether there was room.

    Of two states in a cell, the one that has scored less can catch up only by going on with gaps
    that the other has to open.
    """
    states, key, slot = layers.states[ring], layers.key, _slot_of(layers.key, layers.slots.shape[1])
    score, row = -loss - _ahead_of(lattice, key), layers.slots[ring, slot]
    while row != NONE:
        if _same_cell(states[row], key):
            margin = layers.scores[ring, row] - score
            if margin >= 0 and margin >= _advantage(lattice, key, states[row]):
                return True
            if margin <= 0 and -margin >= _advantage(lattice, states[row], key):
                break
        row = states[row, NEXT]
    if row == NONE:
        row = layers.counts[ring]
        if row == len(states):
            return False
        layers.counts[ring] += 1
        states[row, NEXT], layers.slots[ring, slot] = layers.slots[ring, slot], row
    for field in range(KEY, len(key)):
        states[row, field] = key[field]
    states[row, PARENT], states[row, MOVE] = parent, move
    layers.losses[ring, row], layers.scores[ring, row] = loss, score
    return True


@helper
def _ahead_of(lattice: Lattice, state: Ints) -> float:
    total = 0.0
    for other in range(len(lattice.lengths)):
        for one in range(other):
            point, step = _place(lattice, state, one, other)
            total += lattice.weights[one] * lattice.weights[other] * lattice.ahead[point, step]
    return total


@helper
def _advantage(lattice: Lattice, state: Ints, rival: Ints) -> float:
    """Return the most that a state can gain on a rival in its cell, by the gaps that are open."""
    saving, pairs = lattice.gap_open - lattice.gap_extend, 0.0
    for sequence in range(len(lattice.lengths)):
        ours, theirs = state[LEAD + 2 * sequence], rival[LEAD + 2 * sequence]
        better = ours & ~theirs if saving > 0 else theirs & ~ours
        pairs += lattice.weights[sequence] * lattice.set_weights[better]
    return abs(saving) * pairs


@helper
def _slot_of(state: Ints, slots: int) -> int:
    """Neighbouring cells get neighbouring slots, which the processor's cache rewards."""
    digest = 0
    for field in range(KEY + 2, len(state), 2):
        digest = digest * 421 + state[field]
    return digest & slots - 1


@helper
def _same_cell(state: Ints, other: Ints) -> bool:
    differences = 0
    for field in range(KEY, len(state), 2):
        differences |= state[field] ^ other[field]
    return differences == 0
