"""Match probabilities for many windows, on threads."""

import itertools
from collections.abc import Sequence
from functools import partial

import numpy as np

from graphalign.evidence.hmm import Matches, Model, Steps, Window, Workspace, posteriors
from graphalign.evidence.sources import EvidenceSource, cell_odds
from graphalign.evidence.windows import band, window_sides
from graphalign.model.alphabet import sample_of
from graphalign.model.arrays import NONE, Ids, batches, ids, scratch
from graphalign.runtime.jit import helper, kernel
from graphalign.runtime.workers import Workers

BASES = 4
FLATTENINGS = 3
CELLS_PER_TASK = 3e7
PARTIAL_BELOW, PARTIAL_OVERHANG = 0.7, 0.03


def likely_matches(
    windows: Ids, model: Model, workers: Workers, sources: Sequence[EvidenceSource] = ()
) -> tuple[Matches, Ids]:
    """Return the matches, and the windows that were filled in the end."""
    return likely_under([(windows, model)], workers, sources)


def likely_under(
    jobs: Sequence[tuple[Ids, Model]], workers: Workers, sources: Sequence[EvidenceSource]
) -> tuple[Matches, Ids]:
    """Like `likely_matches`, for several sets of windows that each have their own model."""
    tasks = [
        (windows[task], number)
        for number, (windows, _) in enumerate(jobs)
        for task in batches(window_sides(windows).prod(axis=1), CELLS_PER_TASK)
    ]
    decode = partial(_decoded_under, models=[model for _, model in jobs], sources=sources)
    return joined(workers.spread(decode, tasks, "probabilities"))


def _decoded_under(
    task: tuple[Ids, int], models: list[Model], sources: Sequence[EvidenceSource]
) -> tuple[Matches, Ids]:
    return _decoded(task[0], models[task[1]], sources)


def matches_in(windows: Ids, model: Model, sources: Sequence[EvidenceSource] = ()) -> Matches:
    return _decoded(windows, model, sources)[0]


def _decoded(
    windows: Ids, model: Model, sources: Sequence[EvidenceSource] = (), may_seed: bool = True
) -> tuple[Matches, Ids]:
    """Letters alone go through the kernel many windows at a time, and other evidence singly."""
    filler, parts = _Filler(windows, model), []
    while len(windows):
        first, scored = Window(*windows[0].tolist()), model
        if sources:
            scored = model._replace(cell_odds=cell_odds(sources, first))
        done, matches = filler.fill(windows[:1] if sources else windows, scored)
        if done:
            parts.append((matches, windows[:done]))
        elif flatter := _with_flatter_model(windows[:1], scored, filler, may_seed):
            parts.append((flatter, windows[:1]))
        else:
            parts.append(_decoded(band(first, model.codes, model.letters), model, sources, False))
        windows = windows[max(done, 1) :]
    return joined(parts)


class _Filler:
    """Holds room for the largest of some windows."""

    def __init__(self, windows: Ids, model: Model) -> None:
        sides = window_sides(windows)
        rows, columns = sides.max(axis=0)
        self._space = Workspace.of(rows, columns, sides.prod(axis=1).max(), len(model.odds))
        # Each site's probabilities sum to 1 at most, which bounds how many can reach one percent.
        most = 100 * sides.min(axis=1)
        room = most.max() + most.sum() // 20 + 1
        self._found = Matches(scratch(room), scratch(room), np.empty(room, np.float32))

    def fill(self, windows: Ids, model: Model) -> tuple[int, Matches]:
        """Return how many windows were done, and their matches. Only a failure makes that 0."""
        self._space.profiled[:] = NONE
        done, count = _fill(windows, model, self._space, self._found)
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
        cell_odds=np.sqrt(model.cell_odds),
        site_odds=np.sqrt(model.site_odds) * np.float32(scale),
    )


def joined(parts: list[tuple[Matches, Ids]]) -> tuple[Matches, Ids]:
    if len(parts) == 1:
        return parts[0]
    empty = Matches(ids([]), ids([]), np.empty(0, np.float32)), scratch(0, len(Window._fields))
    matches, windows = zip(empty, *parts, strict=True)
    return Matches(*map(np.concatenate, zip(*matches, strict=True))), np.concatenate(windows)


@kernel
def _fill(windows: Ids, model: Model, space: Workspace, found: Matches) -> tuple[int, int]:
    """Go on until a window fails or `found` is full. Return the windows and matches done."""
    count = 0
    for number in range(len(windows)):
        row = windows[number]
        window = Window(row[0], row[1], row[2], row[3], row[4], row[5])
        after = posteriors(window, _suited_to(window, model), space, found, count)
        if after == NONE or after == len(found.first):
            return number, count
        count = after
    return len(windows), count


@helper
def _suited_to(window: Window, model: Model) -> Model:
    """A much shorter sequence is probably partial, whatever the rest of its family is like."""
    rows, columns = window.bottom - window.top, window.right - window.left
    if min(rows, columns) > PARTIAL_BELOW * max(rows, columns):
        return model
    short_gap, short_extend, long_gap, long_extend, jump, overhang, ragged_end = model.steps
    # A few residues have too little weight to pay for two overhangs.
    overhang = max(overhang, PARTIAL_OVERHANG, 1 / min(rows, columns))
    steps = Steps(short_gap, short_extend, long_gap, long_extend, jump, overhang, ragged_end)
    return Model(
        model.codes,
        model.gap_factors,
        model.odds,
        steps,
        model.letters,
        model.cell_odds,
        model.site_odds,
        model.ties,
    )
