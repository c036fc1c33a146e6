"""The parts of the report that need no script: counts, settings, times, costliest decisions."""

from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np

from graphalign.audit.appearance import FATE_COLOURS, marked_fate
from graphalign.audit.labels import Labels, amount
from graphalign.methods import METHODS_USING, method_of
from graphalign.model.alignment import is_aligned, width_of
from graphalign.model.arrays import UNIT
from graphalign.model.decisions import Action
from graphalign.model.graph import Fate
from graphalign.model.outcome import Outcome
from graphalign.model.placement import shown_confidence
from graphalign.model.records import printable
from graphalign.model.run import Run

DECISIONS_LISTED = 12
_AGAINST_EVIDENCE = (Action.CUT, Action.DROP, Action.REFUSAL, Action.BAN, Action.MOVE)


class Listed(NamedTuple):
    """A decision, with the heaviest edge that it acted on."""

    number: int
    action: str
    cost: str
    edges: int
    edge: int
    sites: tuple[int, int]
    pair: str


def summary_of(run: Run) -> dict[str, Any]:
    counts = np.bincount(run.edges.fate, minlength=len(Fate))
    confidence = shown_confidence(run)
    outcome = method_of(run).outcome(run)
    graph = {"edges": f"{len(run.edges):,}", "decisions": f"{len(run.decisions):,}"}
    return {
        "optimum": outcome and _optimum(outcome),
        "figures": {
            "sequences": f"{len(run.family):,}",
            "columns": f"{width_of(run):,}",
            **({f"{outcome.measure} cost": f"{outcome.cost:,.12g}"} if outcome else graph),
            "of residues aligned": f"{is_aligned(run).mean():.0%}",
            "mean confidence": f"{confidence.mean() / UNIT:.2f}",
        },
        "fates": [
            (fate.value, fate.name.lower(), FATE_COLOURS[fate], int(counts[fate]))
            for fate in Fate
            if counts[fate]
        ],
        "marked": marked_fate(run).value,
        "costliest": _costliest(run),
        "settings": _settings(run),
        "versions": run.provenance.get("versions", {}),
        "seconds": run.provenance.get("seconds", {}),
    }


def _optimum(outcome: Outcome) -> dict[str, str]:
    facts = [("the method", outcome.goal), ("result", str(outcome)), *outcome.ancestors.items()]
    return {printable(name): printable(text) for name, text in facts}


def _costliest(run: Run) -> list[Listed]:
    """Take the costliest of each kind in turn: their costs are not on one scale."""
    decisions = run.decisions
    acted = np.unique(run.effects.decision)
    ranked = acted[np.argsort(-decisions.cost[acted], kind="stable")]
    kinds = [ranked[decisions.action[ranked] == action] for action in _AGAINST_EVIDENCE]
    kinds = [kind for kind in kinds if len(kind)]
    labels = Labels(run)
    return [_listed(run, labels, d) for k in kinds for d in k[: DECISIONS_LISTED // len(kinds)]]


def _listed(run: Run, labels: Labels, decision: int) -> Listed:
    edges = run.effects.by(decision).edge
    heaviest = edges[np.argmax(run.edges.weight[edges])]
    one, other = int(run.edges.first[heaviest]), int(run.edges.second[heaviest])
    return Listed(
        decision + 1,
        Action(run.decisions.action[decision]).name.lower(),
        amount(run.decisions.cost[decision]),
        len(edges),
        int(heaviest),
        (one, other),
        printable(f"{labels[one].label} \N{EN DASH} {labels[other].label}"),
    )


def _settings(run: Run) -> dict[str, str]:
    constraints, matrix = run.constraints, run.settings.matrix
    demands = {name: len(pairs) for name, pairs in vars(constraints).items() if pairs}
    values = {"molecule": run.family.molecule, **asdict(run.settings), **demands}
    values |= {"matrix": matrix and matrix.name, "realigns": run.parent}
    sizes = [f"{len(each.rows)} rows in {each.width} columns" for each in constraints.given]
    values |= {"given": ", and ".join(sizes) or None}
    if run.optimum:
        values |= {"gap_open": run.optimum.gap_open, "gap_extend": run.optimum.gap_extend}
    unused = METHODS_USING.keys() - method_of(run).options
    return {
        name.replace("_", " "): _in_words(value)
        for name, value in values.items()
        if value is not None and name not in unused
    }


def _in_words(value: object) -> str:
    return ("no", "yes")[value] if isinstance(value, bool) else printable(str(value))
