"""Components and tangles, found by Cypher in transactions of bounded size."""

from collections.abc import Callable

from graphalign.store.connection import BatchTooLargeError, Row
from graphalign.store.graph.schema import for_label
from graphalign.store.queries import cypher

PAGE = 10_000  # nodes. A transaction also marks the rest of each component that it enters.

Send = Callable[..., Row]

# The queries that mark the components among sites, and the tangles among candidate columns.
_SEARCHES = {"Site": ("components",), "Column": ("one-part", "tangles")}


def marks_on(send: Send, label: str, count: int) -> list[int]:
    """Marks that an interrupted search left do no harm: each is that of a whole component."""
    for search in _SEARCHES[label]:
        _in_pages(send, cypher(f"compute/{search}"), count)
    pages = _in_pages(send, for_label("compute/marks", label), count)
    return [mark for page in pages for mark in page["labels"]]


def _in_pages(send: Send, query: str, count: int) -> list[Row]:
    """Go from the last page to the first, and return their rows from the first to the last."""
    rows, high, size = [], count, PAGE
    while high > 0:
        try:
            rows.append(send(query, low=max(high - size, 0), high=high))
            high -= size
        except BatchTooLargeError:
            if size == 1:
                raise
            size //= 2
    return rows[::-1]
