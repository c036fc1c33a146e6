"""A run's record, packed small enough to sit in a page. `page/record.js` undoes this."""

import base64
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphalign.audit import appearance
from graphalign.audit.explain.optima import phrases
from graphalign.model.alignment import width_of
from graphalign.model.arrays import UNIT
from graphalign.model.decisions import Action
from graphalign.model.graph import EVIDENCE_ROUND, Fate
from graphalign.model.history import banned_sites, joins_of, sites_of_pair
from graphalign.model.names import unique_names
from graphalign.model.placement import shown_confidence
from graphalign.model.records import printable
from graphalign.model.run import TABLES, Run

_UNUSED = {("fragments", "priority"), ("sites", "component"), ("candidates", "tangle")}
_DERIVED = {("edges", "decision")}  # the effects say the same


def packed(run: Run) -> dict[str, Any]:
    family = run.family
    names = unique_names(family.input_records)
    return {
        "names": [printable(names[row]) for row in family.rows],
        "letters": family.letters.upper(),
        "starts": family.starts.tolist(),
        "order": family.in_input_order.tolist(),
        "originals": family.originals,
        "flipped": [record.flipped for record in family.records],
        "coding": [bool(record.coding) for record in family.records],
        "method": run.settings.method,
        "optimum": _optimum(run),
        "minConfidence": f"{run.settings.min_confidence:g}",
        "pins": len(run.constraints.pins),
        "bans": banned_sites(run).tolist(),
        "waiting": [
            [kind, *sites_of_pair(family, pair)]
            for kind, pairs in (("pin", run.curation.pins), ("ban", run.curation.bans))
            for pair in sorted(pairs)
        ],
        "width": width_of(run),
        "given": [alignment.filled.tolist() for alignment in run.constraints.given],
        "nodeStarts": run.contraction.family.starts.tolist(),
        "tables": {
            table: {name: _column(values) for name, values in columns.items()}
            for table, columns in _tables(run).items()
        },
    }


def _tables(run: Run) -> dict[str, dict[str, NDArray[Any]]]:
    """Return the run's own tables, and what the page cannot work out from them."""
    tables = {table: getattr(run, table).stored() for table in TABLES}
    for table, name in _UNUSED | _DERIVED:
        del tables[table][name]
    return tables | {
        "joins": {"edge": joins_of(run)},
        "nodes": {"of": run.contraction.node},
        "shown": {"confidence": shown_confidence(run)},
    }


def _optimum(run: Run) -> dict[str, Any] | None:
    if run.optimum is None:
        return None
    cause, cost = map(printable, phrases(run))
    return {"cause": cause, "cost": cost, "links": run.optimum.links}


def constants(run: Run) -> dict[str, Any]:
    """What the page's scripts must not spell out for themselves."""
    return {
        "UNIT": UNIT,
        "ANCHOR_ROUND": 0,
        "EVIDENCE_ROUND": EVIDENCE_ROUND,
        "LEAST_CONFIDENCE": round(run.settings.min_confidence * UNIT),
        "Fate": {fate.name: fate.value for fate in Fate},
        "Action": {action.name: action.value for action in Action},
        "FATE_NAMES": [fate.name.lower() for fate in Fate],
        "FATE_COLOURS": [appearance.FATE_COLOURS[fate] for fate in Fate],
        "RESIDUE_COLOURS": appearance.residue_colours(run.family.molecule),
        "OTHER_RESIDUE_COLOUR": appearance.OTHER_RESIDUE_COLOUR,
        "CONFIDENCE_COLOUR": appearance.CONFIDENCE_COLOUR,
    }


def _column(values: NDArray[Any]) -> dict[str, Any]:
    """Deflate all first bytes, then all second ones, and so on: the high ones seldom change.

    Ids mostly rise by one along a fragment, so 32-bit columns hold differences.
    """
    if values.dtype == np.int32:
        kind, stored = "steps", np.diff(values, prepend=0).astype("<i4")
    elif values.dtype == np.int64:
        kind, stored = "doubles", values.astype("<f8")
    else:
        kind, stored = "bytes", values
    planes = stored.view(np.uint8).reshape(len(values), stored.itemsize).T.tobytes()
    return {"kind": kind, "data": base64.b64encode(zlib.compress(planes, 6)).decode()}
