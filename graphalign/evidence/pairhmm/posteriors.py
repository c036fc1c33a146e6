"""Match probabilities for many windows, on threads."""

import itertools
from collections.abc import Sequence
from functools import partial, reduce

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import NONE, Ids, batches, ids, scratch
from graphalign.evidence.pairhmm.hmm import Matches, Model, Steps, Window, Workspace, posteriors
from graphalign.evidence.pairhmm.source import NOTHING, Source
from graphalign.evidence.pairhmm.windows import band, window_sides
from graphalign.model.alphabet import sample_of
from graphalign.runtime.jit import helper, kernel
from graphalign.runtime.workers import Workers

BASES = 4
FLATTENINGS = 3
CELLS_PER_TASK = 3e7

Job = tuple[Ids, Model, Sequence[Source]]


def likely_under(jobs: Sequence[Job], workers: Workers) -> tuple[Matches, Ids]:
    """Return the matches, and the windows that were filled in the end."""
    tasks = [
        (windows[task], number)
        for number, (windows, _, _) in enumerate(jobs)
        for task in batches(window_sides(windows).prod(axis=1), CELLS_PER_TASK)
    ]
    decode = partial(_decoded_under, evidence=[job[1:] for job in jobs])
    return joined(workers.spread(decode, tasks, "probabilities"))


def _decoded_under(
    task: tuple[Ids, int], evidence: list[tuple[Model, Sequence[Source]]]
) -> tuple[Matches, Ids]:
    return _decoded_with_sources(task[0], *evidence[task[1]])


def matches_in(windows: Ids, model: Model, sources: Sequence[Source] = ()) -> Matches:
    return _decoded_with_sources(windows, model, sources)[0]


def _decoded_with_sources(
    windows: Ids, model: Model, sources: Sequence[Source]
) -> tuple[Matches, Ids]:
    """Letters alone go through the kernel many windows at a time, and other evidence singly."""
    if not any(source.rounds for source in sources):
        return _decoded(windows, model)
    filler, parts = _Filler(windows, model._replace(cell_nats=np.zeros((1, 1), np.float32))), []
    for row in windows[:, None]:
        window, likely = Window(*row[0].tolist()), None
        heard = [source for source in sources if source.covers(window)]
        for rounds_left in reversed(range(max((each.rounds for each in heard), default=0))):
            # A round hands on all its rows, though the window speaks only for some.
            kept = row[:, [0, 1, 2, 3, 0, 1]] if rounds_left else row
            said = [nats for source in heard if len(nats := source.log_odds(window, likely))]
            scored = model._replace(cell_nats=reduce(np.add, said) if said else NOTHING)
            done, matches = filler.fill(kept, scored)
            if not (likely := matches if done else _with_flatter_model(kept, scored, filler, True)):
                break
        parts.append((likely, row) if likely else _decoded(row, model))
    return joined(parts)


def _decoded(windows: Ids, model: Model, may_seed: bool = True) -> tuple[Matches, Ids]:
    filler, parts = _Filler(windows, model), []
    while len(windows):
        done, matches = filler.fill(windows, model)
        if done:
            parts.append((matches, windows[:done]))
        elif flatter := _with_flatter_model(windows[:1], model, filler, may_seed):
            parts.append((flatter, windows[:1]))
        else:
            seeded = band(Window(*windows[0].tolist()), model.codes, model.letters)
            parts.append(_decoded(seeded, model, False))
        windows = windows[max(done, 1) :]
    return joined(parts)


class _Filler:
    """Holds room for the largest of some windows."""

    def __init__(self, windows: Ids, model: Model) -> None:
        sides = window_sides(windows)
        rows, columns = sides.max(axis=0)
        self._space = Workspace.of(rows, columns, sides.prod(axis=1).max(), model)
        # Each site's probabilities sum to 1 at most, which bounds how many can reach one percent.
        most = 100 * sides.min(axis=1)
        room = most.max() + most.sum() // 20 + 1
        self._found = Matches(scratch(room), scratch(room), np.empty(room, np.float32))

    def fill(self, windows: Ids, model: Model) -> tuple[int, Matches]:
        """Return how many windows were done, and their matches. Only a failure makes that 0."""
        self._space.profiled[:] = NONE
        done, count = _fill(windows, model, self._space, self._found, tuning.pair_model)
        return done, Matches._make(values[:count].copy() for values in self._found)


def _with_flatter_model(
    window: Ids, model: Model, filler: _Filler, may_seed: bool
) -> Matches | None:
    """A window whose sums leave the range of float32 is tried again with a flatter model.

    If that keeps failing, its rival alignments are strong, as with swapped domains. More flattening
    would erase them all, so seeds choose among them. Nucleotides bear no flattening, and go
    straight to seeds.
    """
    flatter, most = model, 0 if model.letters == BASES else FLATTENINGS
    for _ in range(most) if may_seed else itertools.count():
        flatter = _flattened(flatter)
        done, matches = filler.fill(window, flatter)
        if done:
            return matches
    return None


def _flattened(model: Model) -> Model:
    """Bring rival alignments closer in weight, for a pair whose sums left the range of float32.

    Done again and again, this makes every match a loss, and then no sum can leave the range.
    """
    share = np.bincount(codes := sample_of(model.codes), minlength=len(model.odds)) / len(codes)
    flatter, pair_share = np.sqrt(model.odds), np.outer(share, share)
    # The mean odds must hardly change, or long true alignments would lose to the empty one.
    scale = 0.97 * np.sum(model.odds * pair_share) / np.sum(flatter * pair_share)
    return model._replace(
        odds=flatter * np.float32(scale),
        cell_nats=model.cell_nats / np.float32(2),
        site_odds=model.site_odds[:0, :0],
        loudness=model.loudness / np.float32(2),
    )


def joined(parts: list[tuple[Matches, Ids]]) -> tuple[Matches, Ids]:
    if len(parts) == 1:
        return parts[0]
    empty = Matches(ids([]), ids([]), np.empty(0, np.float32)), scratch(0, len(Window._fields))
    matches, windows = zip(empty, *parts, strict=True)
    return Matches(*map(np.concatenate, zip(*matches, strict=True))), np.concatenate(windows)


@kernel
def _fill(
    windows: Ids, model: Model, space: Workspace, found: Matches, tuned: tuning.PairModel
) -> tuple[int, int]:
    """Go on until a window fails or `found` is full. Return the windows and matches done."""
    count = 0
    for number in range(len(windows)):
        row = windows[number]
        window = Window(row[0], row[1], row[2], row[3], row[4], row[5])
        after = posteriors(window, _suited_to(window, model, tuned), space, found, count)
        if after == NONE or after == len(found.first):
            return number, count
        count = after
    return len(windows), count


@helper
def _suited_to(window: Window, model: Model, tuned: tuning.PairModel) -> Model:
    """A much shorter sequence is probably partial, whatever the rest of its family is like."""
    rows, columns = window.bottom - window.top, window.right - window.left
    if min(rows, columns) > tuned.partial_below * max(rows, columns):
        return model
    short_gap, short_extend, long_gap, long_extend, jump, overhang, ragged_end = model.steps
    # A few residues have too little weight to pay for two overhangs.
    overhang = max(overhang, tuned.partial_overhang, 2 / max(min(rows, columns), 2))
    steps = Steps(short_gap, short_extend, long_gap, long_extend, jump, overhang, ragged_end)
    return Model(
        model.codes,
        model.gap_factors,
        model.odds,
        steps,
        model.letters,
        model.cell_nats,
        model.site_odds,
        model.ties,
        model.context,
        model.loudness,
    )
