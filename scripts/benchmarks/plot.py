"""Draws the tables of `accuracy.py`: whole columns against CPU time, a panel for each set."""

from pathlib import Path

from matplotlib.figure import Figure

NAMES = {
    "posterior": "graphalign",
    "muscle5": "MUSCLE 5",
    "mafft": "MAFFT --auto",
    "mafft-linsi": "L-INS-i",
    "famsa": "FAMSA",
    "kalign": "Kalign 3.3",
    "kalign-pypi": "Kalign 4",
}
OURS, THEIRS = "#d55e00", "#3d6b99"


def draw(tables: dict[str, list[dict]], path: Path) -> None:
    figure = Figure(figsize=(4.2 * len(tables), 3.4), layout="constrained")
    panels = figure.subplots(1, len(tables), squeeze=False)[0]
    for panel, (name, rows) in zip(panels, tables.items(), strict=True):
        for row in rows:
            point, colour = (
                (row["CPU s"], row["TC"]),
                OURS if row["aligner"] == "posterior" else THEIRS,
            )
            panel.plot(*point, "o", color=colour)
            label = NAMES.get(row["aligner"], row["aligner"])
            panel.annotate(
                label, point, (0, 6), textcoords="offset points", ha="center", color=colour
            )
        panel.set(title=name, xscale="log", xlabel="CPU seconds", ylabel="true columns (TC, %)")
        panel.xaxis.set_major_formatter("{x:g}")
        panel.xaxis.set_minor_formatter("")
        panel.margins(0.2, 0.15)
        panel.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=110, metadata={"Software": None})
