"""The colours of residues, and an alignment drawn in them for a notebook."""

from collections.abc import Mapping, Sequence
from html import escape
from itertools import groupby, islice

from graphalign.model.records import printable

OTHER_RESIDUE_COLOUR = "#e3e3e3"
ROWS_SHOWN, COLUMNS_SHOWN, LONGEST_NAME = 40, 500, 30

_BARS = " \u2581\u2582\u2583\u2584\u2585\u2586\u2587\u2588"

_AMINO_ACID_COLOURS = {
    "AILMV": "#b5d0f2",  # aliphatic
    "FWY": "#a3dcdc",  # aromatic
    "KRH": "#f5b8b3",  # basic
    "DE": "#dcbcec",  # acidic
    "NQST": "#bfe5b4",  # polar
    "C": "#f7c9de",
    "G": "#fad3a2",
    "P": "#f1e994",
}
_BASE_COLOURS = {"A": "#bfe5b4", "C": "#b5d0f2", "G": "#fad3a2", "TU": "#f5b8b3"}


def residue_colours(molecule: str) -> dict[str, str]:
    classes = _AMINO_ACID_COLOURS if molecule == "protein" else _BASE_COLOURS
    return {letter: colour for letters, colour in classes.items() for letter in letters}


def in_html(rows: Mapping[str, str], molecule: str, confidence: Sequence[float] = ()) -> str:
    """Draw only a corner of a large alignment, which would otherwise swell the notebook."""
    palette, width = residue_colours(molecule), len(next(iter(rows.values())))
    names = {name: printable(name)[:LONGEST_NAME] for name in islice(rows, ROWS_SHOWN)}
    indent = max(map(len, [*names.values(), "confidence" * bool(confidence)])) + 2
    ruler = "".join(f"{column:>10}" for column in range(10, min(width, COLUMNS_SHOWN) + 1, 10))
    lines = [" " * indent + ruler]
    for name, label in names.items():
        lines.append(escape(label.ljust(indent)) + _coloured(rows[name][:COLUMNS_SHOWN], palette))
    if confidence:
        bars = "".join(
            _BARS[round(share * (len(_BARS) - 1))] for share in confidence[:COLUMNS_SHOWN]
        )
        lines.append("confidence".ljust(indent) + bars)
    size = f"{len(rows):,} rows, {width:,} columns"
    if len(rows) > ROWS_SHOWN or width > COLUMNS_SHOWN:
        size += f"; the first {len(names)} and {min(width, COLUMNS_SHOWN)} are shown"
    style = "overflow-x:auto;white-space:pre;line-height:1.25"
    return '<pre style="{}">{}</pre><small>{}</small>'.format(style, "\n".join(lines), size)


def _coloured(row: str, palette: Mapping[str, str]) -> str:
    stretches = groupby(row, lambda letter: palette.get(letter.upper()))
    return "".join(
        f'<span style="background:{colour};color:#000">{text}</span>' if colour else text
        for colour, letters in stretches
        for text in [escape("".join(letters))]
    )
