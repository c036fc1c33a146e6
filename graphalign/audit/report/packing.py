"""A run's record, packed small enough to sit in a page. `page/record.js` undoes this."""

import base64
import json
import shlex
import zlib
from collections.abc import Collection, Iterator
from dataclasses import asdict, replace
from string import ascii_uppercase
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphalign.algorithms.arrays import NONE, UNIT, ids
from graphalign.audit import appearance
from graphalign.audit.doubts import place_of
from graphalign.audit.explain import Explainer, answer, rivals, verdicts
from graphalign.audit.explain.facts import run_facts
from graphalign.audit.explain.ledger import Ledger
from graphalign.audit.report.witnesses import carried_findings
from graphalign.columns.confidence.doubts import doubts_in
from graphalign.formats.similarity import Clustering
from graphalign.model.alignment import markup_of, width_of
from graphalign.model.alphabet import Alphabet
from graphalign.model.colours import OTHER_RESIDUE_COLOUR, residue_colours
from graphalign.model.decisions import Action
from graphalign.model.family import Family
from graphalign.model.graph import EVIDENCE_ROUND, Fate
from graphalign.model.history import banned_sites
from graphalign.model.homology import Homology
from graphalign.model.numbering import Number
from graphalign.model.records import printable
from graphalign.model.run import Run
from graphalign.model.suspects import Suspect

# The columns that the page looks up.
_COLUMNS = {
    "sites": ("completed", "refined", "moved_by", "tie"),
    "comparisons": ("one", "other"),
    "bands": ("top", "bottom", "left", "right"),
    "fragments": ("first", "second", "length", "weight", "round"),
    "edges": ("first", "second", "fragment", "weight", "fate", "evidence", "own"),
    "outvoted": ("first", "second", "own", "weight"),
    "by_letters": ("first", "second", "own"),
    "segments": ("first", "leader", "weight", "basis"),
    "effects": ("decision", "edge", "fate"),
}
DOUBTS_LISTED = 30


def packed(run: Run, listed: Collection[int], suspects: Collection[Suspect]) -> dict[str, Any]:
    """`listed` are the edges that the page offers to explain."""
    explainer = Explainer(run)
    family, ledger = run.family, explainer.ledger
    names = list(map(printable, family.names))
    notes = (explainer.told_copy(s) + explainer.told_positions(s) for s in range(len(family)))
    return {
        "names": names,
        "quotedNames": list(map(shlex.quote, names)),
        "notes": [list(map(printable, told)) for told in notes],
        "numbers": list(_own_numbers(family)),
        "letters": family.letters.upper(),
        "starts": family.starts.tolist(),
        "order": family.in_input_order.tolist(),
        "similar": Clustering.of(run).order().tolist(),
        "doubts": list(_doubts(run)),
        "marks": list(_marks(run, suspects)),
        "originals": family.originals,
        "width": width_of(run),
        "sources": [source._asdict() for source in run.sources],
        "structure": markup_of(run).structure[:: family.letters_per_site],
        "confidence": appearance.column_confidence(run).round(3).tolist(),
        "facts": {
            name: printable(fact) if isinstance(fact, str) else fact
            for name, fact in run_facts(run).items()
        },
        "pins": len(run.constraints.pins),
        "bans": banned_sites(run).tolist(),
        "waiting": list(explainer.waiting()),
        "findings": _deflated(json.dumps(carried_findings(ledger, listed)).encode()),
        "tables": {
            table: {name: _column(values) for name, values in columns.items()}
            for table, columns in _tables(ledger).items()
        },
    }


def _marks(run: Run, suspects: Collection[Suspect]) -> Iterator[dict[str, Any]]:
    for row, start, stop, kind, _ in suspects:
        first, text = run.family.site_at(row, start), f"lies in a suspect {kind}"
        yield {"first": first, "stop": first + stop - start, "text": text, "isSuspect": True}
    features = sorted(Homology.of(run).features(), key=lambda each: len(each[2]))
    for row, feature, positions in features:
        first, text = run.family.site_at(row, positions.start), f"has the feature {feature}"
        yield {"first": first, "stop": first + len(positions), "text": printable(text)}


def _own_numbers(family: Family) -> Iterator[list[Number] | None]:
    for row, length in zip(family.rows, family.lengths, strict=True):
        numbering = family.input_names.numbering(row)
        yield list(map(numbering.number_at, range(length))) if numbering.is_own else None


def _doubts(run: Run) -> Iterator[dict[str, Any]]:
    for rank, doubt in enumerate(doubts_in(run)[:DOUBTS_LISTED], 1):
        place = place_of(run, doubt, rank)
        rows = (replace(row, name=printable(row.name)) for row in place.alignments)
        yield {
            **doubt._asdict(),
            "shares": {"present": place.present_share, "rival": place.rival_share},
            "margin": place.margin,
            "remark": printable(" ".join([*place.notes, place.remark])),
            "columns": place.columns,
            "summary": printable(place.summary),
            "stretches": list(map(printable, place.rival)),
            "rows": list(map(asdict, rows)),
        }


def _tables(ledger: Ledger) -> dict[str, dict[str, NDArray[Any]]]:
    run, decisions = ledger.run, ledger.run.decisions
    tables = {
        table: {name: getattr(getattr(run, table), name) for name in names}
        for table, names in _COLUMNS.items()
    }
    originals = slice(run.family.distinct.site_count)
    tables["sites"] |= {
        "group": run.residues.group[originals],
        "column": run.residues.column[originals],
        "confidence": ledger.confidence,
        "aligned": run.residues.aligned[originals],
        "doubtful": ledger.doubtful,
        "given_in": run.contraction.given_in,
        "given_column": ledger.given_column,
    }
    tables["edges"] |= {"is_anchor": ledger.is_anchor}
    is_cut, is_drop = decisions.action == Action.CUT, decisions.action == Action.DROP
    tables["decisions"] = {
        "source": ids(np.where(is_cut, decisions.source, NONE)),
        "sink": ids(np.where(is_cut, decisions.sink, NONE)),
        "dropped": ids(np.where(is_drop, decisions.subject, NONE)),
    }
    return tables | {"shown": {"confidence": ledger.shown_confidence}}


def constants(run: Run) -> dict[str, Any]:
    """What the page's scripts must not spell out for themselves. None of it is a user's text."""
    return {
        **_taken_from(verdicts, "PAIR_RULES", "SITE_RULES", "OPENINGS", "ORIGINS", "FOLLOWINGS"),
        **_taken_from(verdicts, "PAIR_REMARKS", "SITE_REMARKS"),
        **_taken_from(rivals, "RIVALS", "STANDINGS", "BACKINGS", "SHAPE_PARTS", "STRENGTHS"),
        **_taken_from(rivals, "LEAST_SWING", "SWING_FACTOR", "ERASED", "NEAR_TIE"),
        "MEANINGS": _meanings(run.family.alphabet),
        "WORDS": verdicts.WORDS,
        "PHRASES": answer.PHRASES,
        "SEQUELS": answer.SEQUELS,
        "UNIT": UNIT,
        "HAS_STRUCTURE": bool(markup_of(run).structure),
        "EVIDENCE_ROUND": EVIDENCE_ROUND,
        "Fate": {fate.name: fate.value for fate in Fate},
        "FATE_NAMES": [fate.name.lower() for fate in Fate],
        "FATE_COLOURS": [appearance.FATE_COLOURS[fate] for fate in Fate],
        "RESIDUE_COLOURS": residue_colours(run.family.molecule),
        "OTHER_RESIDUE_COLOUR": OTHER_RESIDUE_COLOUR,
        "CONFIDENCE_COLOUR": appearance.CONFIDENCE_COLOUR,
    }


def _taken_from(module: object, *names: str) -> dict[str, Any]:
    return {name: getattr(module, name) for name in names}


def _meanings(alphabet: Alphabet) -> dict[str, str]:
    """For each letter of a motif, the letters that it finds."""
    meant = {x: alphabet.meanings[alphabet.encode(x)[0]] > 0 for x in ascii_uppercase}
    return {x: "".join(y for y in meant if not (meant[y] & ~meant[x]).any()) for x in meant}


def _column(values: NDArray[Any]) -> dict[str, Any]:
    """Deflate all first bytes, then all second ones, and so on: the high ones seldom change.

    Ids mostly rise by one along a fragment, so the middling widths hold differences.
    """
    if values.dtype in (np.int16, np.int32):
        kind, stored = "steps", np.diff(values, prepend=0).astype("<i4")
    elif values.dtype == np.int64:
        kind, stored = "doubles", values.astype("<f8")
    else:
        kind, stored = "bytes", values
    planes = stored.view(np.uint8).reshape(len(values), stored.itemsize).T.tobytes()
    return {"kind": kind, "data": _deflated(planes)}


def _deflated(data: bytes) -> str:
    return base64.b64encode(zlib.compress(data, 6)).decode()
