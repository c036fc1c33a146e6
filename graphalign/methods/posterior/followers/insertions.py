"""Room for the residues that no leader has.

What followers insert in one place is aligned as in the centre-star method: the longest gets new
columns, and those that resemble it follow it. The rest is packed where its row has room, as the
lone sites of the graph are, and columns are added only where there is too little.
"""

from dataclasses import dataclass, replace

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import (
    NONE,
    UNIT,
    Flags,
    Ids,
    Integers,
    Longs,
    ids,
    runs_where,
    spans,
    starts_of,
    sums_by,
)
from graphalign.algorithms.insertions import moved_by, room_for
from graphalign.methods.posterior.followers.filling import Tracks, filled
from graphalign.methods.posterior.followers.links import Holes, in_order
from graphalign.model.family import Family
from graphalign.model.graph import Basis, Segments, Sites


@dataclass(frozen=True, eq=False)
class Board:
    """An alignment while followers are added to it."""

    sites: Sites
    segments: Segments
    width: int
    common: Ids  # the columns that most rows have
    led: Ids  # the columns of the leaders' sites

    def widened(self, room: Integers) -> tuple["Board", Ids]:
        """Add so many columns before each old one, and at the end. Return where they start."""
        moved, segments = moved_by(room), self.segments
        loose = segments.take(segments.leader == NONE)
        site, column = spans(loose.first, loose.length), moved[spans(loose.column, loose.length)]
        owner = np.arange(len(loose)).repeat(loose.length)
        heads, length = runs_where(rising=[column], equal=[owner])
        loose = loose.take(owner[heads]).having(
            first=site[heads], column=column[heads], length=length
        )
        sites = self.sites.having(column=moved[self.sites.column])
        segments = in_order(segments.take(segments.leader != NONE), loose)
        return Board(sites, segments, int(moved[-1]), moved[self.common], moved[self.led]), ids(
            moved - room
        )

    def having(self, *segments: Segments) -> "Board":
        return replace(self, segments=in_order(self.segments, *segments))

    def holes(self, followers: Ids, family: Family) -> tuple[Holes, Ids, Ids]:
        """Return the holes of the latest followers, and the columns on their left and right."""
        segments = self.segments.take(
            slice(self.segments.first.searchsorted(family.starts[followers[0]]), None)
        )
        holes = Holes.among(followers, segments, family)
        return holes, *holes.flanks(segments, self.led, self.width)

    def places(self, holes: Holes, left: Ids, right: Ids) -> Ids:
        """Return the column before which each hole would get new ones."""
        next_common = np.append(self.common, self.width)[self.common.searchsorted(left, "right")]
        place = np.where(holes.before == NONE, 0, np.minimum(right, next_common))
        return ids(np.where(holes.after == NONE, self.width, place))


def with_insertions(
    board: Board, placed: list[Segments], followers: Ids, close: Ids, family: Family
) -> Board:
    """Add these followers' segments, and cover their holes. Some are near copies of their leaders.

    This empties the list, so that a huge family's segments are not held twice.
    """
    tuned, board, tried = tuning.copying, board.having(*placed), ids([])
    placed.clear()
    for attempt in range(tuned.rounds):
        holes, left, right = board.holes(followers, family)
        is_close, place = np.isin(holes.sequence, close), board.places(holes, left, right)
        chosen = (is_close | (holes.length >= tuned.shortest_compared)) & ~np.isin(
            holes.first, tried
        )
        # A short one that has room is a patch of mismatches, and no insertion.
        chosen &= (holes.length >= right - left) | (holes.length >= tuned.shortest_replacement)
        # New columns for the end of a row would be a gap in every row that goes on.
        chosen &= ((holes.before != NONE) | (right == 0)) & (
            (holes.after != NONE) | (left == board.width - 1)
        )
        if not chosen.any():
            break
        holes, place = holes.take(chosen), place[chosen]
        centre = _centres(holes, place)
        board = _around_centres(
            board, holes, place, centre, is_close[chosen] & (not attempt), family
        )
        tried = np.append(tried, holes.first[centre])
    board, holes, left, right = _loosened(board, followers, family)
    return _packed(board, holes, left, right)


def _loosened(board: Board, followers: Ids, family: Family) -> tuple[Board, Holes, Ids, Ids]:
    """A hole that lacks room takes in the doubtful segments beside it.

    Or else the chance matches of unrelated rows would widen the alignment with each generation.
    """
    tuned = tuning.copying
    for attempt in range(tuned.loosenings + 1):
        holes, left, right = board.holes(followers, family)
        cramped = holes.take(holes.length >= right - left)
        beside = np.append(cramped.before, cramped.after)
        own = int(board.segments.first.searchsorted(family.starts[followers[0]]))
        is_doubtful = (board.segments.weight[own:] < tuned.doubtful) & (
            board.segments.basis[own:] == Basis.VOTED
        )
        run = np.cumsum(~is_doubtful) + family.sequence_at(board.segments.first[own:])
        beside = beside[beside != NONE]
        is_loose = is_doubtful & np.isin(run, run[beside[is_doubtful[beside]]])
        if attempt == tuned.loosenings or not is_loose.any():
            break
        board = replace(board, segments=board.segments.take(~np.pad(is_loose, (own, 0))))
    return board, holes, left, right


def _centres(holes: Holes, place: Ids) -> Longs:
    """Return each hole's centre: the longest in its place."""
    order = np.lexsort((-holes.length, place))
    return np.asarray(order[place[order].searchsorted(place)])


def _around_centres(
    board: Board, holes: Holes, place: Ids, centre: Longs, may_stand_alone: Flags, family: Family
) -> Board:
    is_centre = centre == np.arange(len(centre))
    size = np.where(is_centre, 0, holes.length[centre])
    hole = np.arange(len(centre)).repeat(size)
    tracks = Tracks(hole, spans(holes.first[centre], size), np.zeros(len(hole), bool))
    found = filled(holes, tracks, Basis.INSERTED, family)
    owner = holes.first.searchsorted(found.first, "right") - 1
    matched = sums_by(owner, found.length * (found.weight == UNIT), len(centre))
    joins = 2 * matched > np.minimum(holes.length, size)

    # The best supported come first, and no round adds much more than a sequence's length.
    support = sums_by(centre, matched * joins, len(centre))
    founders = np.flatnonzero(is_centre & ((support > 0) | may_stand_alone))
    founders = founders[np.argsort(-support[founders], kind="stable")]
    founders = founders[starts_of(holes.length[founders])[:-1] <= family.lengths.mean()]
    board, start = board.widened(sums_by(place[founders], holes.length[founders], board.width + 1))
    own = holes.take(founders)
    founding = Segments.of(
        first=own.first,
        length=own.length,
        column=start[place[founders]],
        weight=UNIT,
        basis=Basis.FOUNDING,
    )
    return board.having(founding, found.take((joins & np.isin(centre, founders))[owner]))


def _packed(board: Board, holes: Holes, left: Ids, right: Ids) -> Board:
    """Put each hole beside the flank that it has, or else beside its left one."""
    room = room_for(board.width, left, right, holes.length, board.places(holes, left, right))
    board, start = board.widened(room)
    is_head = (holes.before == NONE) & (holes.after != NONE)
    column = np.where(is_head, (start + room)[right] - holes.length, start[left + 1])
    return board.having(
        Segments.of(first=holes.first, length=holes.length, column=column, basis=Basis.PACKED)
    )
