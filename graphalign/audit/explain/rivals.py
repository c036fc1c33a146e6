"""What two residues are aligned with in place of each other, and how strong each match is.

The report gets the tables as data, and its `rivals.js` looks up the same facts.
"""

from typing import Any

import numpy as np

from graphalign.algorithms.arrays import NONE
from graphalign.audit.explain.answer import Match
from graphalign.audit.explain.ledger import Ledger
from graphalign.audit.explain.phrases import Facts, Phrase, capitalised, say, when
from graphalign.audit.explain.verdicts import EDGELESS
from graphalign.audit.labels import amount, weight_of
from graphalign.audit.walks import greatest_first

# Other sequences or structures have swung a match if they changed it by this much, and this factor.
LEAST_SWING, SWING_FACTOR = 100, 1.5
ERASED = "under 0.004"  # what is left of a match that support gave up
NEAR_TIE = 15  # residues

RIVALS = (
    Phrase(when(partner=None), "{site} is aligned with nothing"),
    Phrase(
        when(faces_gap=True),
        "{site} has no partner in {other_name}, but {stands} with {partner}{backing}{shape_part}",
    ),
    Phrase(when(), "{site} {stands} with {partner} instead{backing}{shape_part}"),
)
STANDINGS = (Phrase(when(aligned=True), "is aligned"), Phrase(when(), "shares a doubtful column"))

# What speaks for a rival.
BACKINGS = (
    Phrase(when(demanded=True), ", as a pin or an anchor demands"),
    Phrase(when(tied=True), ", which follows from a pin or an anchor on their relatives"),
    Phrase(when(proposed=False), ", with no edge of their own"),
    Phrase(when(weighs_probabilities=False), ", by an edge of weight {weight}"),
    Phrase(when(records_own=False), ", at a probability of {weight}"),
    Phrase(
        when(swing="raised"),
        ", at a probability of {weight}, which other sequences raised from {own}",
    ),
    Phrase(when(), ", at a probability of {weight} ({own} in their own comparison)"),
)

SHAPE_PARTS = (
    Phrase(when(shape_swing="raised"), ", thanks to their {shapes} (letters alone give {letters})"),
    Phrase(when(shape_swing="lowered"), ", despite their {shapes} (letters alone give {letters})"),
    Phrase(when(), ""),
)

# What speaks for the pair that was asked about.
STRENGTHS = (
    *EDGELESS,
    Phrase(when(demanded=True), "an anchor asked for this pair"),
    Phrase(when(weighs_probabilities=False), "this pair has an edge of weight {weight}"),
    Phrase(when(records_own=False), "this pair has a probability of {weight}"),
    Phrase(
        when(swing="outvoted"),
        "other sequences outvoted this pair: its own comparison gave it a probability of {own}, "
        "and they left it {weight}",
    ),
    Phrase(when(), "this pair has a probability of {weight} ({own} in its own comparison)"),
)


def match_facts(ledger: Ledger, one: int, other: int) -> dict[str, Any]:
    """Take two sites of the graph, in different sequences."""
    edge, tie = ledger.deciding_edge(one, other), ledger.run.sites.tie
    weight, own = ledger.weights(one, other)
    letters, faint = ledger.by_letters(one, other), f"under {amount(ledger.run.recorded_from)}"
    is_demanded = edge != NONE and bool(ledger.is_anchor[edge])
    has_shapes = letters is not None and not is_demanded
    return {
        "proposed": edge != NONE,
        "demanded": is_demanded,
        "tied": bool(tie[one] == tie[other] != NONE),
        "outvoted": edge == NONE and own is not None,
        "voted": weight is not None,
        "weight": amount(weight) if weight else ERASED,
        "own": amount(own or 0),
        "swing": _swing(own or 0, weight or 0, "outvoted"),
        "shaped": has_shapes and bool(letters or own),
        "shape_swing": has_shapes and _swing(letters or 0, own or 0, "lowered"),
        "shapes": " and ".join(source.name for source in ledger.sources_on(one, other)),
        "letters": amount(letters) if letters else faint,
        "with_shapes": amount(own) if own else faint,
    }


def _swing(before: int, after: int, fall: str) -> str | bool:
    low, high = sorted((before, after))
    has_swung = high - low >= LEAST_SWING and high >= SWING_FACTOR * low
    return has_swung and ("raised" if high == after else fall)


def tie_facts(ledger: Ledger, one: int, other: int) -> Facts:
    """Find the tie between their sequences that the pair would cross, or else the nearest."""
    family, tie = ledger.family, ledger.run.sites.tie
    ours, theirs = (family.sites_of(family.sequence_of[site]) for site in (one, other))
    labels, here, there = np.intersect1d(tie[ours], tie[theirs], return_indices=True)
    here, there = here[labels != NONE] + ours.start, there[labels != NONE] + theirs.start
    if not len(here):
        return {"tie": None, "near_tie": False, "crosses_tie": False}
    crosses, distance = np.sign(here - one) != np.sign(there - other), abs(here - one)
    best = np.lexsort((here, distance, ~crosses))[0]
    return {
        "tie": f"{ledger.labels[here[best]]} to {ledger.labels[there[best]]}",
        "near_tie": bool(0 < distance[best] <= NEAR_TIE),
        "crosses_tie": bool(crosses[best]),
    }


def rival_facts(ledger: Ledger, one: int, other: int, facts: Facts) -> Facts:
    """Add to the other facts of a pair the sentences that weigh it against what stands instead."""
    told = [_told_rival(ledger, *ends, facts) for ends in ((one, other), (other, one))]
    return {"rivals": "; ".join(told), "strength": capitalised(say(STRENGTHS, facts))}


def rivals_of(ledger: Ledger, one: int, other: int) -> tuple[Match, ...]:
    found = ((site, _partner(ledger, site, rest)) for site, rest in ((one, other), (other, one)))
    return tuple(match_of(ledger, site, partner) for site, partner in found if partner != NONE)


def match_of(ledger: Ledger, one: int, other: int) -> Match:
    facts, source = match_facts(ledger, one, other), None
    weight, own = (None if each is None else weight_of(each) for each in ledger.weights(one, other))
    if facts["demanded"] or facts["tied"]:
        source = "pin"
    elif own and facts["swing"] == "raised":
        source = "other sequences"
    elif weight or own:
        heard = ledger.sources_on(one, other)
        source = heard[0].credit if facts["shape_swing"] == "raised" else "pair"
    letters = ledger.by_letters(one, other)
    by_letters = None if letters is None else weight_of(letters)
    return Match(ledger.labels[one], ledger.labels[other], weight, own, source, by_letters)


def _told_rival(ledger: Ledger, site: int, other: int, of_run: Facts) -> str:
    labels, partner, group = ledger.labels, _partner(ledger, site, other), ledger.run.sites.group
    facts = {**of_run, "site": labels[site], "partner": None, "other_name": labels[other].name}
    if partner != NONE:
        facts |= match_facts(ledger, site, partner) | {"aligned": group[site] == group[partner]}
        facts |= {
            "partner": labels[partner],
            "faces_gap": labels[partner].name != labels[other].name,
            "stands": say(STANDINGS, facts),
            "backing": say(BACKINGS, facts),
            "shape_part": say(SHAPE_PARTS, facts),
        }
    return say(RIVALS, facts)


def _partner(ledger: Ledger, site: int, other: int) -> int:
    """Return what a site stands with in the other's sequence, or else its strongest partner."""
    sites, sequence_of = ledger.run.sites, ledger.family.sequence_of
    column, group = sites.column, sites.group
    beside = [int(each) for each in np.flatnonzero(column == column[site]) if each != site]
    beside = [s for s in beside if group[s] == group[site] or ledger.placed_together(site, s)]
    facing = [each for each in beside if sequence_of[each] == sequence_of[other]]
    edges = greatest_first(ledger.edges_at(site), ledger.run.edges.weight)
    linked = [each for each in ledger.partners(site, edges).tolist() if each in beside]
    return int([*facing, *linked, *beside, NONE][0])
