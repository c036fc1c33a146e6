"""A region of the alignment as a figure, in blocks of columns under a confidence track."""

import io
import math
import warnings
from typing import NamedTuple

import numpy as np
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection, PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextPath
from matplotlib.transforms import Affine2D
from numpy.typing import NDArray

from graphalign.algorithms.arrays import NONE, Doubles, Ids
from graphalign.audit import appearance
from graphalign.audit.labels import Region
from graphalign.errors import UsageError
from graphalign.model.alignment import site_grid
from graphalign.model.colours import OTHER_RESIDUE_COLOUR, residue_colours
from graphalign.model.records import printable
from graphalign.model.run import Run

# Everything is placed in cells, each the size of one residue.
CELL_WIDTH, CELL_HEIGHT = 9, 12  # points
FONT_SIZE = 8
TRACK, RULER, SPACING = 2.0, 1.4, 1.5
BLOCK = 100
LONGEST_NAME = 30
MOST_LINES = 1200
DOTS_PER_INCH = 200

_SETTINGS = {
    "font.size": FONT_SIZE,
    "text.parse_math": False,  # a name may hold dollar signs
    "svg.fonttype": "none",
    "svg.hashsalt": "graphalign",
}


class _Residues(NamedTuple):
    """By site. One more entry, which NONE finds, stands for a gap."""

    letter: NDArray[np.str_]
    colour: Doubles
    mark: Doubles


def figure(run: Run, region: Region, format_: str) -> bytes:
    """Return an SVG or PNG file."""
    stream = io.BytesIO()
    with style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        _drawn(run, region, format_).savefig(
            stream,
            format=format_,
            dpi=DOTS_PER_INCH,
            bbox_inches="tight",
            metadata={"Date": None} if format_ == "svg" else {},
        )
    return stream.getvalue()


def _drawn(run: Run, region: Region, format_: str) -> Figure:
    grid = site_grid(run)[region.rows]
    columns = region.columns or range(grid.shape[1])
    blocks = _blocks(columns)
    step = RULER + TRACK + len(grid) + SPACING
    if len(blocks) * step > MOST_LINES:
        raise UsageError(
            f"{len(grid)} sequences of {len(columns)} columns are too many for one figure; "
            "choose a region with --columns and --sequence, or use `graphalign report`"
        )
    drawing, axes = _canvas(len(blocks[0]), len(blocks) * step)
    residues, names = _residues(run), run.family.input_names.unique
    confidence = appearance.column_confidence(run)
    for number, block in enumerate(blocks):
        top, sites = number * step + RULER + TRACK, grid[:, block.start : block.stop]
        _draw_track(axes, top, block, confidence[block.start : block.stop])
        _draw_colours(axes, top, residues.colour[sites], format_)
        _draw_residues(axes, top, sites, residues, run)
        _draw_margins(axes, top, sites, [names[row] for row in region.rows], run)
    fate = appearance.marked_fate(run).name.lower()
    key = f"Corner marks grow with the share of evidence {fate}. Lower case: not aligned."
    axes.text(0, len(blocks) * step - SPACING / 3, key, color="dimgrey", va="center")
    return drawing


def _blocks(columns: range) -> list[range]:
    """Split evenly at multiples of ten, so that the last block is not a stub."""
    size = 10 * math.ceil(len(columns) / math.ceil(len(columns) / BLOCK) / 10)
    return [columns[start : start + size] for start in range(0, len(columns), size)]


def _canvas(width: float, height: float) -> tuple[Figure, Axes]:
    drawing = Figure(figsize=(width * CELL_WIDTH / 72, height * CELL_HEIGHT / 72))
    axes = drawing.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0), autoscale_on=False)
    axes.set_axis_off()
    return drawing, axes


def _residues(run: Run) -> _Residues:
    palette = residue_colours(run.family.molecule)
    other = OTHER_RESIDUE_COLOUR
    typed = zip(run.family.letters, run.residues.aligned, strict=True)
    letters = [letter.upper() if aligned else letter.lower() for letter, aligned in typed] + ["-"]
    kinds, kind = np.unique(letters, return_inverse=True)
    colours = [to_rgb(palette.get(k, other) if k.isupper() else "white") for k in kinds]
    share = appearance.weight_share(run, run.edges.fate == appearance.marked_fate(run))
    return _Residues(np.array(letters), np.array(colours)[kind], np.append(share, 0))


def _draw_track(axes: Axes, top: float, block: range, confidence: Doubles) -> None:
    floor, colour = top - 0.2, appearance.CONFIDENCE_COLOUR
    heights = floor - confidence * (TRACK - 0.3)
    axes.stairs(heights, range(len(block) + 1), baseline=floor, fill=True, color=colour)
    axes.text(-1, top - TRACK / 2, "confidence", ha="right", va="center", color=colour)
    for x, column in enumerate(block):
        if (column + 1) % 10 == 0 or (x == 0 and column % 10 < 6):
            axes.text(x + 0.5, top - TRACK - 0.2, str(column + 1), ha="center", color="dimgrey")


def _draw_colours(axes: Axes, top: float, colours: Doubles, format_: str) -> None:
    """An image keeps an SVG file small. For a PNG file, scaling it up would take gigabytes."""
    rows, columns, _ = colours.shape
    if format_ == "svg":
        extent = 0, columns, top + rows, top
        axes.imshow(colours, extent=extent, aspect="auto", interpolation="none")
    else:
        axes.pcolormesh(np.arange(columns + 1), top + np.arange(rows + 1), colours, zorder=0)


def _draw_residues(axes: Axes, top: float, sites: Ids, residues: _Residues, run: Run) -> None:
    """Draw all of one letter as one collection."""
    letters, font = residues.letter[sites], FontProperties(family="monospace")
    for letter in np.unique(letters):
        y, x = np.nonzero(letters == letter)
        glyph = TextPath((-0.3 * FONT_SIZE, -0.36 * FONT_SIZE), letter, FONT_SIZE, font)
        collection = PathCollection(
            [glyph],
            sizes=[1],
            offsets=np.column_stack([x + 0.5, top + y + 0.5]),
            offset_transform=axes.transData,
            transform=Affine2D(),
            facecolors="black" if letter.isupper() else "darkgrey",
            linewidths=0,
        )
        axes.add_collection(collection, autolim=False)

    y, x = np.nonzero(residues.mark[sites])
    size = 0.2 + 0.45 * np.sqrt(residues.mark[sites[y, x]])
    corner = np.array([[0, 0], [-1, 0], [0, CELL_WIDTH / CELL_HEIGHT]])
    triangles = np.column_stack([x + 1, top + y])[:, None] + size[:, None, None] * corner
    colour = appearance.FATE_COLOURS[appearance.marked_fate(run)]
    marks = PolyCollection(list(triangles), facecolors=colour, linewidths=0)
    axes.add_collection(marks, autolim=False)


def _draw_margins(axes: Axes, top: float, sites: Ids, names: list[str], run: Run) -> None:
    """Put each row's name on its left, and the position of its last residue on its right."""
    for row, (name, last) in enumerate(zip(map(printable, names), sites.max(axis=1), strict=True)):
        shown = name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 1]}…"
        axes.text(-1, top + row + 0.55, shown, ha="right", va="center")
        if last != NONE:
            position = str(run.family.position_of[last] + 1)
            axes.text(sites.shape[1] + 0.7, top + row + 0.55, position, va="center", color="grey")
