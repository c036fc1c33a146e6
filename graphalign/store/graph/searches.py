"""Components and tangles, found by Cypher in transactions of bounded size."""

from collections.abc import Callable

from graphalign.store.connection import BatchTooLargeError, Row
from graphalign.store.graph.schema import for_label
from graphalign.store.queries import cypher

PAGE = 10_000  # nodes. A transaction also marks the rest of each component that it enters.

Send = Callable[..., Row]


def component_labels(send: Send, sites: int) -> list[int]:
    """Marks that an interrupted search left do no harm: each is that of a whole component."""
    _in_pages(send, cypher("compute/components"), sites)
    return _marks(send, "Site", sites)


def tangle_labels(send: Send, columns: int) -> list[int]:
    _in_pages(send, cypher("compute/one-part"), columns)
    _in_pages(send, cypher("compute/tangles"), columns)
    return _marks(send, "Column", columns)


def _marks(send: Send, label: str, count: int) -> list[int]:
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
