"""A run as one page that works offline."""

import base64
import hashlib
import json
from dataclasses import asdict
from importlib.resources import files
from typing import Any

import jinja2
import numpy as np

from graphalign.algorithms.arrays import UNIT
from graphalign.audit.appearance import FATE_COLOURS, marked_fate
from graphalign.audit.labels import Labels, amount
from graphalign.audit.report.packing import constants, packed
from graphalign.audit.walks import greatest_first
from graphalign.columns.suspects.finding import suspects_in
from graphalign.methods import METHODS_USING, method_of
from graphalign.model.alignment import require_complete, width_of
from graphalign.model.decisions import Action
from graphalign.model.graph import Fate
from graphalign.model.outcome import Outcome
from graphalign.model.placement import shown_confidence
from graphalign.model.records import printable
from graphalign.model.run import Run
from graphalign.model.suspects import Suspect

_PAGE = files(__name__) / "page"
# They share one scope, so each comes after those whose classes it uses at load time.
_SCRIPTS = (
    *("record", "facts", "rivals", "explain"),
    *("drawing", "columns", "alignment", "overview", "motif", "doubts"),
    *("answer", "graph", "dotplot", "main"),
)

DECISIONS_LISTED, SUSPECTS_LISTED = 12, 200
_AGAINST_EVIDENCE = (Action.CUT, Action.DROP, Action.REFUSAL, Action.BAN, Action.MOVE)


def report_of(run: Run, title: str, stored: str = "RUN") -> str:
    """`stored` is what commands call the run."""
    require_complete(run)
    values = {key: json.dumps(value, default=asdict) for key, value in constants(run).items()}
    lines = ['"use strict";', *(f"const {key} = {value};" for key, value in values.items())]
    script = "\n".join([*lines, *(_source(f"{part}.js") for part in _SCRIPTS)])
    suspects = suspects_in(run)
    summary = _summary(run)
    if suspects:
        summary["figures"]["suspects"] = f"{len(suspects):,}"
    jinja = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    return jinja.from_string(_source("report.html")).render(
        title=printable(title),
        file=printable(stored),
        style=_source("report.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        record=packed(run, [decision["edge"] for decision in summary["costliest"]], suspects),
        suspects=[_listed_suspect(run, suspect) for suspect in suspects[:SUSPECTS_LISTED]],
        has_features=any(record.features for record in run.family.records),
        **summary,
    )


def _source(name: str) -> str:
    return (_PAGE / name).read_text("utf-8")


def _summary(run: Run) -> dict[str, Any]:
    """Return the parts that need no script: counts, settings, times, costliest decisions."""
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
            "of residues aligned": f"{run.residues.aligned.mean():.0%}",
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


def _costliest(run: Run) -> list[dict[str, Any]]:
    """Take the costliest of each kind in turn: their costs are not on one scale."""
    decisions = run.decisions
    ranked = greatest_first(np.unique(run.effects.decision), decisions.cost)
    kinds = [ranked[decisions.action[ranked] == action] for action in _AGAINST_EVIDENCE]
    kinds = [kind for kind in kinds if len(kind)]
    return [_listed(run, d) for k in kinds for d in k[: DECISIONS_LISTED // len(kinds)]]


def _listed(run: Run, decision: int) -> dict[str, Any]:
    """Show a decision by the heaviest edge that it acted on."""
    labels, edges = Labels(run), run.effects.by(decision).edge
    heaviest = edges[np.argmax(run.edges.weight[edges])]
    one, other = int(run.edges.first[heaviest]), int(run.edges.second[heaviest])
    return {
        "number": decision + 1,
        "action": Action(run.decisions.action[decision]).name.lower(),
        "cost": amount(run.decisions.cost[decision]),
        "edges": len(edges),
        "edge": int(heaviest),
        "sites": [one, other],
        "pair": printable(f"{labels[one].label} \N{EN DASH} {labels[other].label}"),
    }


def _listed_suspect(run: Run, suspect: Suspect) -> dict[str, Any]:
    row, start, stop, kind, reason = suspect
    place = printable(run.family.input_names.label(row, start, stop - start))
    return {
        "place": place,
        "kind": kind,
        "reason": printable(reason),
        "sites": [run.family.site_at(row, start)],
    }


def _settings(run: Run) -> dict[str, str]:
    constraints, matrix = run.constraints, run.settings.matrix
    demands = {name: len(pairs) for name, pairs in vars(constraints).items() if pairs}
    values = {"molecule": run.family.molecule, **asdict(run.settings), **demands}
    values |= {"matrix": matrix and matrix.name, "realigns": run.parent}
    sizes = [f"{len(each.rows)} rows in {each.width} columns" for each in constraints.given]
    values["given"] = None
    values["assessed" if constraints.assessed else "given"] = ", and ".join(sizes) or None
    for source in run.sources:
        values[source.name] = f"for {len(source.sequences):,} of the {len(run.family):,} sequences"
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
