"""The files that `layout` writes: the contigs, and the overlap graph."""

from graphalign.classic.layout import Layout, Overlap
from graphalign.formats.cells import as_text, format_tsv


def format_contigs(layout: Layout) -> str:
    return "".join(f">{c.name} reads={len(c.offsets)}\n{c.consensus}\n" for c in layout.contigs)


def format_overlaps(layout: Layout) -> str:
    rows = (
        (as_text(left), as_text(right), *measures, int(contained), int(chosen))
        for left, right, *measures, contained, chosen in layout.overlaps
    )
    return format_tsv(Overlap._fields, rows)
