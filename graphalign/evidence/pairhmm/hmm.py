"""Posterior decoding of a pair HMM, by the forward and backward algorithms (Durbin et al. 1998).

An alignment is a chain of matches. Its weight is the product of their odds and of the weight of
each step from one match to the next: 1 along the diagonal, a short or a long gap in either
sequence, or a jump over unrelated residues in both, which costs the same however far it goes.

Let odds(i, j) be those of the two letters, times any factor from other evidence, and g(i, j) the
product of the two sites' gap-open factors. Then the weight of all chains that end in (i, j) is

    M(i, j) = odds(i, j) E(i, j)                                            MATCHED
    E(i, j) = M(i-1, j-1) + jump U(i-1, j-1) + g(i, j) G(i-1, j-1)          ENTERING
    U(i, j) = sum of M(k, l) over k <= i and l <= j                         UNRELATED
    G(i, j) = sum over short and long gaps of gap (V(i, j) + H(i, j))       GAPPED
    V(i, j) = extend V(i-1, j) + g(i-1, j) M(i-1, j)                        SHORT, LONG
    H(i, j) = extend H(i, j-1) + g(i, j-1) M(i, j-1)

DIRECT holds the first two terms of E, and OPENED holds g M. A chain starts or ends with a weight of
1 in a corner, `overhang` on an edge of the table, and `ragged_end` anywhere else. If the two sites
of a corner are tied, it must start or end there. The model reads the same in both directions, so
the same sweep over the mirrored table gives the backward sums M'.
With Z for the weight of all chains, the posterior probability of a match is E(i, j) M'(i, j) / Z.

A row is striped: lane k of vector t holds column `k * vectors + t`. Sums along a row then take one
pass within the lanes, and one short scan across them.
"""

from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import NONE, Codes, Doubles, Floats, Ids, blank, scratch
from graphalign.runtime.jit import helper
from graphalign.runtime.lanes import (
    Lanes,
    aligned_zeros,
    exceeds,
    load,
    lowest_bit,
    maximum,
    mirrored,
    splat,
    store,
    up_eight,
    up_four,
    up_one,
    up_two,
)

WIDTH = 16
FORWARD, BACKWARD = 0, 1
SMALLEST_POSTERIOR = 0.01

# Sums are scaled down before they pass CEILING and never fall under FLOOR, so the product of two
# neither overflows nor becomes denormal, which would be a hundred times slower.
FLOOR, CEILING, SCALE_DOWN = 2.0**-55, 2.0**55, 2.0**-16

# Evidence of x nats has odds of (1 + x / 16) ** 16, which unlike `exp` are the same everywhere.
SQUARINGS, LEAST_BASE = 4, 0.5
FEATURES_AT_ONCE = 12  # a loop of a fixed length is unrolled

# The rows of `Workspace.state`. The first five carry over from one row of the table to the next.
DIRECT, GAPPED, SHORT, LONG, UNRELATED, ENTERING, MATCHED, OPENED = range(8)


class Steps(NamedTuple):
    """The weight of a gap of l residues is `gap * extend ** (l - 1)`."""

    short_gap: float
    short_extend: float
    long_gap: float
    long_extend: float
    jump: float
    overhang: float  # to start or end with residues of one sequence left over
    ragged_end: float  # to start or end with residues of both left over


class Model(NamedTuple):
    codes: Codes
    gap_factors: Floats  # by site: the gap-open factor, on each gap that opens or closes beside it
    odds: Floats
    steps: Steps
    letters: int  # how many of the codes are not ambiguous
    cell_nats: Floats = np.empty((0, 0), np.float32)  # other evidence on one window, if any
    # By site, if the table's columns stand for those of an alignment: a column's odds for each
    # code, and last the share that the site's own letter keeps.
    site_odds: Floats = np.empty((0, 0), np.float32)
    ties: Ids = np.empty(0, np.int32)  # by site, if any: the same for those known to be aligned
    context: Floats = np.empty((0, 0), np.float32)  # by site, if any: a bias, then features
    loudness: Floats = np.empty(0, np.float32)  # a factor on each column of `context`

    def with_features(self, more: Floats) -> "Model":
        """A match gains the biases of its two sites, and the dot product of their features."""
        if len(own := self.context):
            more = np.column_stack([own[:, 0] + more[:, 0], own[:, 1:], more[:, 1:]])
        context = np.pad(more, ((0, 0), (0, (1 - more.shape[1]) % FEATURES_AT_ONCE)))
        return self._replace(context=context, loudness=np.ones(context.shape[1], np.float32))


class Window(NamedTuple):
    """The sites that make the table's rows, and those that make its columns."""

    top: int
    bottom: int
    left: int
    right: int
    kept_top: int  # the rows whose matches are wanted
    kept_bottom: int


class Workspace(NamedTuple):
    profile: Floats  # by direction: striped odds for each code and one row, gap-open factors
    context: Floats  # striped, for the backward sweep
    profiled: Ids  # the columns that those are for
    odds: Floats  # the whole table, striped likewise, if there is more to it than letters
    state: Floats
    backward: Floats  # the whole table of backward sums
    scalings: Ids  # by row: how often the backward sums had been scaled down
    totals: Doubles  # the matches in the sweep's last column; the present scale; its overhang

    @classmethod
    def of(cls, rows: int, columns: int, cells: int, model: Model) -> "Workspace":
        stride, size = ((columns // WIDTH + 2) | 1) * WIDTH, cells + rows * WIDTH
        return cls(
            aligned_zeros((2, len(model.odds) + 2, stride), np.float32),
            aligned_zeros((stride * model.context.shape[1],), np.float32),
            blank(2),
            aligned_zeros((size if len(model.context) + len(model.cell_nats) else 0,), np.float32),
            aligned_zeros((OPENED + 1, stride), np.float32),
            aligned_zeros((size,), np.float32),
            scratch(rows),
            np.zeros(3),
        )


class _Sweep(NamedTuple):
    """What is the same for every row, and too slow to work out for each."""

    direction: int
    first: int  # as `_ends` gives them
    last: int
    short_decay: float  # of a gap, along a whole lane
    long_decay: float


class Matches(NamedTuple):
    first: Ids
    second: Ids
    probability: Floats


def portable(values: Doubles | Floats) -> Floats:
    """Keep 12 bits, which hides how one processor's `exp` differs from another's in the last."""
    mantissa, exponent = np.frexp(values)
    return np.asarray(np.ldexp(np.rint(mantissa * 4096) / 4096, exponent), np.float32)


@helper
def posteriors(window: Window, model: Model, space: Workspace, found: Matches, count: int) -> int:
    """Append the likely matches, row by row, and return the new count.

    Return NONE if the two sums disagree: rival alignments then differ by more than float32 spans.
    """
    rows, size = window.bottom - window.top, _padded(window)
    _build_profile(window, model, space)
    total, total_scalings = 1.0, 0
    for direction in (BACKWARD, FORWARD):
        _begin(window, direction, model, space)
        scalings, sweep = 0, _sweep_of(window, direction, model)
        for step in range(rows):
            row = rows - 1 - step if direction == BACKWARD else step
            scalings += _keep_in_range(size, space)
            _advance(window, sweep, window.top + row, model, space)
            if direction == BACKWARD:
                space.scalings[row] = scalings
                for at in range(0, size, WIDTH):
                    store(space.backward, row * size + at, _get(space, MATCHED, at))
            elif window.kept_top <= window.top + row < window.kept_bottom:
                unit = total * SCALE_DOWN ** (scalings + space.scalings[row] - total_scalings)
                count = _collect(window, row, unit, space, found, count)
        own_total = _finish(window, direction, model, space)
        if direction == BACKWARD:
            total, total_scalings = own_total, scalings
    agree = abs(own_total / total / SCALE_DOWN ** (scalings - total_scalings) - 1) < 0.01
    return count if agree else NONE


@helper
def _padded(window: Window) -> int:
    return (window.right - window.left + WIDTH - 1) // WIDTH * WIDTH


@helper
def _place(window: Window, direction: int, column: int) -> int:
    """Return where a column lies in a striped row. Backwards, the whole row is mirrored."""
    size = _padded(window)
    lane, vector = divmod(column, size // WIDTH)
    return size - 1 - (vector * WIDTH + lane) if direction == BACKWARD else vector * WIDTH + lane


@helper
def _ends(window: Window, direction: int) -> tuple[int, int]:
    """Return the places of the columns that a sweep meets first and last."""
    first = _place(window, direction, 0)
    last = _place(window, direction, window.right - window.left - 1)
    return (last, first) if direction == BACKWARD else (first, last)


@helper
def _sweep_of(window: Window, direction: int, model: Model) -> _Sweep:
    (first, last), vectors, steps = _ends(window, direction), _padded(window) // WIDTH, model.steps
    return _Sweep(direction, first, last, steps.short_extend**vectors, steps.long_extend**vectors)


@helper
def _get(space: Workspace, name: int, at: int) -> Lanes:
    return load(space.state, name * space.state.shape[1] + at)


@helper
def _put(space: Workspace, name: int, at: int, value: Lanes) -> None:
    store(space.state, name * space.state.shape[1] + at, value)


@helper
def _all(value: float) -> Lanes:
    return splat(np.float32(value))


@helper
def _build_profile(window: Window, model: Model, space: Workspace) -> None:
    if space.profiled[0] == window.left and space.profiled[1] == window.right:
        return
    space.profiled[0], space.profiled[1] = window.left, window.right
    size, codes, profile = _padded(window), len(model.odds), space.profile
    features, vectors = model.context.shape[1], size // WIDTH
    for lane in range(WIDTH):
        for vector in range(vectors):
            site, place = window.left + lane * vectors + vector, vector * WIDTH + lane
            is_real, site = np.float32(site < window.right), min(site, window.right - 1)
            for code in range(codes):
                odds = model.odds[model.codes[site], code]
                if len(model.site_odds):
                    odds = model.site_odds[site, code] + model.site_odds[site, codes] * odds
                profile[FORWARD, code, place] = odds * is_real
            profile[FORWARD, codes + 1, place] = model.gap_factors[site] * is_real
            start = (vectors - 1 - vector) * features * WIDTH + WIDTH - 1 - lane
            for feature in range(features):
                value = model.context[site, feature] * model.loudness[feature]
                space.context[start + feature * WIDTH] = value
    for code in range(codes + 2):
        for at in range(0, size, WIDTH):
            vector = load(profile[FORWARD, code], size - WIDTH - at)
            store(profile[BACKWARD, code], at, mirrored(vector))


@helper
def _loose_ends(window: Window, at_top: bool, model: Model) -> tuple[float, float]:
    """Return the weights of an overhang and of a ragged end, in one corner."""
    row, column = (window.top, window.left) if at_top else (window.bottom - 1, window.right - 1)
    if len(model.ties) and model.ties[row] == model.ties[column] != NONE:
        return 0.0, 0.0
    return model.steps.overhang, model.steps.ragged_end


@helper
def _begin(window: Window, direction: int, model: Model, space: Workspace) -> None:
    """A ragged start is a jump from outside the table."""
    overhang, ragged_end = _loose_ends(window, direction == FORWARD, model)
    for at in range(0, _padded(window), WIDTH):
        _put(space, DIRECT, at, _all(overhang))
        _put(space, UNRELATED, at, _all(ragged_end / model.steps.jump))
        for name in range(GAPPED, UNRELATED):
            _put(space, name, at, _all(0.0))
    space.state[DIRECT, _ends(window, direction)[0]] = 1
    space.totals[0], space.totals[1], space.totals[2] = 0.0, 1.0, overhang


@helper
def _keep_in_range(size: int, space: Workspace) -> bool:
    """The last unrelated sum holds the weight of every match so far, so no sum is far above it."""
    if space.state[UNRELATED, size - 1] < CEILING:
        return False
    for name in range(UNRELATED + 1):
        for at in range(0, size, WIDTH):
            _put(space, name, at, _get(space, name, at) * _all(SCALE_DOWN))
    space.totals[0] *= SCALE_DOWN
    space.totals[1] = max(space.totals[1] * SCALE_DOWN, FLOOR)
    return True


@helper
def _advance(window: Window, sweep: _Sweep, site: int, model: Model, space: Workspace) -> None:
    """Compute the matches of one row, and from them what enters the next."""
    size, steps, profile = _padded(window), model.steps, space.profile[sweep.direction]
    odds, column_factors = profile[model.codes[site]], profile[-1]
    row_factor = splat(model.gap_factors[site])
    if len(model.context) or len(model.cell_nats):
        odds = profile[-2]
        _full_odds(window, sweep.direction, site, model, space, odds)
    short_extend, long_extend = _all(steps.short_extend), _all(steps.long_extend)
    short = long = unrelated = _all(0.0)
    for at in range(0, size, WIDTH):
        opening = load(column_factors, at) * row_factor
        entering = _get(space, DIRECT, at) + _get(space, GAPPED, at) * opening
        matched = entering * load(odds, at)
        opened = matched * opening
        _put(space, ENTERING, at, entering)
        _put(space, MATCHED, at, matched)
        _put(space, OPENED, at, opened)
        short, long = short * short_extend + opened, long * long_extend + opened
        unrelated = unrelated + matched

    short = _from_lower_lanes(short, sweep.short_decay)
    long = _from_lower_lanes(long, sweep.long_decay)
    unrelated = _from_lower_lanes(unrelated, 1.0)
    for at in range(0, size, WIDTH):
        matched, opened = _get(space, MATCHED, at), _get(space, OPENED, at)
        short_above, long_above = _get(space, SHORT, at), _get(space, LONG, at)
        gapped = (short + short_above) * _all(steps.short_gap)
        gapped = gapped + (long + long_above) * _all(steps.long_gap)
        unrelated = unrelated + matched
        jumping = _get(space, UNRELATED, at) + unrelated
        _put(space, DIRECT, at + WIDTH, matched + (jumping * _all(steps.jump) + _all(FLOOR)))
        _put(space, GAPPED, at + WIDTH, gapped)
        _put(space, UNRELATED, at, jumping)
        _put(space, SHORT, at, short_above * short_extend + opened)
        _put(space, LONG, at, long_above * long_extend + opened)
        short, long = short * short_extend + opened, long * long_extend + opened
    for name in range(GAPPED + 1):
        _put(space, name, 0, up_one(_get(space, name, size)))

    space.state[DIRECT, sweep.first] = space.totals[2] * space.totals[1]
    space.totals[0] += space.state[MATCHED, sweep.last]


@helper
def _full_odds(
    window: Window, direction: int, site: int, model: Model, space: Workspace, odds: Floats
) -> None:
    """The backward sweep comes first, and keeps each row for the forward one."""
    size, row = _padded(window), site - window.top
    kept = space.odds[row * size : (row + 1) * size]
    if direction == FORWARD:
        for at in range(0, size, WIDTH):
            store(odds, at, mirrored(load(kept, size - WIDTH - at)))
        return
    if len(model.cell_nats):
        nats, vectors = model.cell_nats[row], size // WIDTH
        kept[:] = 0
        for lane in range(WIDTH):
            for vector in range(min(vectors, len(nats) - lane * vectors)):
                kept[size - 1 - (vector * WIDTH + lane)] = nats[lane * vectors + vector]
    letters = space.profile[BACKWARD, model.codes[site]]
    bias = model.context[site, 0] * model.loudness[0] if len(model.context) else np.float32(0)
    for at in range(0, size, WIDTH):
        total = load(kept, at) if len(model.cell_nats) else _all(0.0)
        if len(model.context):
            total = total + _context_nats(model.context[site], bias, space.context, at)
        total = load(letters, at) * _as_odds(total)
        store(kept, at, total)
        store(odds, at, total)


@helper
def _context_nats(own: Floats, bias: np.float32, striped: Floats, at: int) -> Lanes:
    start = at * len(own)
    nats = load(striped, start) + splat(bias)
    for group in range(1, len(own), FEATURES_AT_ONCE):
        for offset in range(FEATURES_AT_ONCE):
            feature = group + offset
            nats = nats + load(striped, start + feature * WIDTH) * splat(own[np.uintp(feature)])
    return nats


@helper
def _as_odds(nats: Lanes) -> Lanes:
    odds = maximum(_all(1.0) + nats * _all(0.5**SQUARINGS), _all(LEAST_BASE))
    for _ in range(SQUARINGS):
        odds = odds * odds
    return odds


@helper
def _from_lower_lanes(at_end: Lanes, decay: float) -> Lanes:
    """Given each lane's own sum at its end, return what reaches its start from the lanes below."""
    carried = up_one(at_end)
    carried = carried + up_one(carried) * _unless_negligible(decay)
    carried = carried + up_two(carried) * _unless_negligible(decay**2)
    carried = carried + up_four(carried) * _unless_negligible(decay**4)
    return carried + up_eight(carried) * _unless_negligible(decay**8)


@helper
def _unless_negligible(factor: float) -> Lanes:
    return _all(factor if factor > 1e-12 else 0.0)


@helper
def _finish(window: Window, direction: int, model: Model, space: Workspace) -> float:
    """Return the weight of all alignments, the empty one included."""
    size = _padded(window)
    corner = space.state[MATCHED, _ends(window, direction)[1]]
    on_rim = space.totals[0] - corner
    for matched in space.state[MATCHED, :size]:
        on_rim += matched
    overhang, ragged_end = _loose_ends(window, direction == BACKWARD, model)
    total = ragged_end * space.state[UNRELATED, size - 1]
    total += (overhang - ragged_end) * on_rim + (1 - overhang) * corner
    return float(total)


@helper
def _collect(
    window: Window, row: int, unit: float, space: Workspace, found: Matches, count: int
) -> int:
    """`unit` is the product of a forward and a backward sum that means certainty."""
    size = _padded(window)
    least, room = _all(unit * SMALLEST_POSTERIOR), len(found.first)
    mirror = (row + 1) * size - 1
    for at in range(0, size, WIDTH):
        backward = mirrored(load(space.backward, mirror + 1 - WIDTH - at))
        likely = exceeds(_get(space, ENTERING, at) * backward, least)
        while likely and count < room:
            lane = lowest_bit(likely)
            likely &= likely - 1
            found.first[count] = window.top + row
            found.second[count] = window.left + lane * (size // WIDTH) + at // WIDTH
            product = space.state[ENTERING, at + lane] * space.backward[mirror - at - lane]
            found.probability[count] = product / unit
            count += 1
    return count
