"""Every verdict: the facts that it requires, the decision that it cites, and its words.

The first row of a table that fits is taken. `facts.py` looks up the facts, which also fill the
braces. The report gets these tables as data, and `scripts/maintenance/write_reference.py` writes
the rules for a pair into `cypher/why.cypher`.
"""

from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Literal, Self

from graphalign.audit.explain.phrases import Facts, Phrase, capitalised, when
from graphalign.model.graph import Basis, Evidence, Fate


class Verdict(StrEnum):
    ALIGNED = "aligned"
    INDIRECT = "indirect"
    ANCHORED = "anchored"
    RESTORED = "restored"
    JOINED = "joined"
    COPY = "copy"
    GIVEN = "given"
    FOLLOWED = "followed"
    LED_APART = "led apart"
    NEVER_PROPOSED = "never proposed"
    OUTVOTED = "outvoted"
    CUT = "cut"
    DROPPED = "dropped"
    REFUSED = "refused"
    BANNED = "banned"
    PARTED = "parted"
    DOUBTFUL = "doubtful"
    NOT_CHOSEN = "not chosen"
    SAME_SEQUENCE = "same sequence"
    UNALIGNED = "unaligned"
    BROKEN = "broken"


@dataclass(frozen=True)
class Rule(Phrase):
    """It says only what can be looked up. A search for a witness may add to its sentence."""

    verdict: Verdict
    cites: Literal["edge_decision", "move"] | None = None  # the fact that names its decision
    witness: str | None = None  # what the search finds, for a page that must send for it
    shows_rivals: bool = False

    def after_rivals(self, with_strength: bool = True) -> Self:
        """Say first what stands instead of the pair, and then how strong the pair itself is."""
        lead = "{rivals}. {strength}. " if with_strength else "{rivals}. "
        return replace(self, says=lead + capitalised(self.says), shows_rivals=True)


def _unexamined(facts: Facts, cause: str) -> Rule:
    says = f"the pair was never proposed, because {cause}"
    return Rule(when(proposed=False, **facts), says, Verdict.NEVER_PROPOSED)


def _edgeless(facts: Facts, says: str) -> Rule:
    verdict = Verdict.OUTVOTED if facts.get("outvoted") else Verdict.NEVER_PROPOSED
    witness = "what keeps them apart, if anything"
    return Rule(when(proposed=False, **facts), says, verdict, witness=witness)


def _setback(fate: Fate, says: str, witness: str) -> Rule:
    return Rule(when(fate=fate), says, Verdict[fate.name], "edge_decision", witness)


def _indirect(facts: Facts, lack: str) -> Rule:
    witness = "the residues that link them"
    return Rule(facts, f"{lack}, but they are linked", Verdict.INDIRECT, witness=witness)


def _alone(facts: Facts, cause: str) -> Rule:
    says = "stands in column {column} but is aligned with nothing: " + cause
    return Rule(facts, says, Verdict.UNALIGNED)


# Why two residues have no edge, if the evidence never looked at them.
UNEXAMINED = (
    _unexamined(when(compared=False), "their sequences were not compared directly"),
    _unexamined(when(crosses_tie=True), "a pin or an anchor rules it out, by holding {tie}"),
    _unexamined(when(outside_band=True), "it lay outside the band that was computed"),
)

# Why two residues have no edge.
EDGELESS = (
    _edgeless(
        when(outvoted=True, voted=False),
        "their own comparison gave this pair a probability of {own}, but it was set aside: one of "
        "them is masked, or the other sequences show that their two do not overlap",
    ),
    _edgeless(
        when(outvoted=True),
        "other sequences outvoted this pair: its own comparison gave it a probability of {own}, "
        "and they left it {weight}, which is too little for an edge",
    ),
    *UNEXAMINED,
    _edgeless(
        when(records_own=True),
        "this pair has no edge: its own comparison gave it a probability under {recorded_from}",
    ),
    _edgeless(
        when(weighs_probabilities=True),
        "this pair has no edge, and the run is too old to know what its own comparison gave it",
    ),
    _edgeless(when(), "no fragment ever proposed the pair"),
)

# What a decision did to an edge.
SETBACKS = (
    _setback(
        Fate.CUT,
        "their edge was cut, because it helped to put {source} and {sink}, two residues of one "
        "sequence, in one column",
        witness="the path that joined those two",
    ),
    _setback(
        Fate.DROPPED,
        "{dropped} was dropped from its candidate column",
        witness="the columns that it crossed",
    ),
    _setback(
        Fate.REFUSED,
        "their edge was refused",
        witness="the pairs, accepted earlier, that left no room for it",
    ),
    _setback(Fate.BANNED, "their edge would have broken a ban", witness="that ban"),
)

_TIDYING = (
    "to leave close relatives with fewer mismatches and gaps, or a gap at the left end of a repeat"
)
_GIVEN_APART = (
    "the given alignment has them apart, in its columns {given_column} and {other_given_column}"
)
PAIR_RULES = (
    Rule(
        when(same_site=True, aligned=False),
        "their sequences are identical, but nothing else holds them in that column",
        Verdict.DOUBTFUL,
    ),
    Rule(when(same_site=True), "their sequences are identical", Verdict.COPY),
    Rule(
        when(same_sequence=True),
        "they are different positions of one sequence",
        Verdict.SAME_SEQUENCE,
    ),
    Rule(
        when(follows=True, aligned=False, placed_together=True),
        "the place of {mover} is too doubtful",
        Verdict.DOUBTFUL,
    ),
    Rule(when(follows=True, aligned=True), "{following}", Verdict.FOLLOWED),
    Rule(when(follows=True), "{following}", Verdict.LED_APART),
    Rule(when(has_graph=False, aligned=True), "{optimum} puts them there", Verdict.ALIGNED),
    Rule(
        when(has_graph=False),
        "{optimum} puts them in columns {column} and {other_column}",
        Verdict.NOT_CHOSEN,
    ),
    Rule(
        when(given_together=True, aligned=True, demanded=True),
        "{origin} demands it",
        Verdict.ANCHORED,
    ),
    Rule(
        when(given_together=True, aligned=False, placed_together=True),
        "the given alignment has them together, but the place of {mover} is too doubtful",
        Verdict.DOUBTFUL,
        cites="move",
    ),
    Rule(
        when(given_together=True, aligned=True),
        "the given alignment has them together, in its column {given_column}",
        Verdict.GIVEN,
    ),
    Rule(when(given_together=True, assessed=True), _GIVEN_APART, Verdict.GIVEN).after_rivals(),
    Rule(when(given_together=True), _GIVEN_APART, Verdict.GIVEN),
    # What changed after completion.
    Rule(
        when(aligned=True, completed_together=False, refined_together=False),
        f"tidying put them in one column, {_TIDYING}",
        Verdict.JOINED,
        cites="move",
    ),
    Rule(
        when(aligned=True, completed_together=False),
        "refinement moved {mover} into their column",
        Verdict.JOINED,
        cites="move",
    ),
    Rule(
        when(aligned=False, placed_together=True),
        "the place of {mover} is too doubtful",
        Verdict.DOUBTFUL,
        cites="move",
    ),
    Rule(
        when(aligned=False, completed_together=True, refined_together=True),
        f"completion aligned them, but tidying parted them, {_TIDYING}",
        Verdict.PARTED,
        cites="move",
    ).after_rivals(),
    Rule(
        when(aligned=False, completed_together=True),
        "completion aligned them, but refinement moved {mover}",
        Verdict.PARTED,
        cites="move",
    ).after_rivals(),
    # They are aligned, as completion left them.
    Rule(
        when(aligned=True, fate=Fate.RESTORED),
        "their edge was {first_fate} and later restored, because it fitted all that was accepted",
        Verdict.RESTORED,
        cites="edge_decision",
    ),
    Rule(
        when(aligned=True, fate=Fate.KEPT, demanded=True), "{origin} demands it", Verdict.ANCHORED
    ),
    Rule(when(aligned=True, fate=Fate.KEPT), "{origin} pairs them", Verdict.ALIGNED),
    _indirect(when(aligned=True, proposed=True), "their own edge was turned down"),
    _indirect(when(aligned=True), "no edge pairs them directly"),
    # They are apart, as completion left them.
    Rule(when(banned=True), "a ban keeps them apart", Verdict.BANNED),
    *(rule.after_rivals(with_strength=False) for rule in EDGELESS),
    # A cut and a ban are reasons in themselves.
    *(
        rule if rule.verdict in (Verdict.CUT, Verdict.BANNED) else rule.after_rivals()
        for rule in SETBACKS
    ),
)

SITE_RULES = (
    Rule(
        when(follows=True, aligned=True),
        "is aligned with {partners} in column {column}: {following}",
        Verdict.ALIGNED,
    ),
    _alone(when(follows=True), "{following}"),
    Rule(
        when(has_graph=False, aligned=True),
        "is aligned with {partners} in column {column}: {optimum} puts it there",
        Verdict.ALIGNED,
    ),
    Rule(
        when(has_graph=False),
        "stands alone in column {column}: {optimum} puts it there",
        Verdict.UNALIGNED,
    ),
    Rule(when(aligned=True), "is aligned with {partners} in column {column}", Verdict.ALIGNED),
    _alone(when(doubtful=True), "its place is too doubtful"),
    _alone(
        when(given=True, assessed=True),
        "no other residue in its column is sure enough of its place",
    ),
    _alone(when(given=True), "it was given alone in its column, and nothing joined it"),
    _alone(when(proposed=True), "none of its edges holds"),
    _alone(
        when(weighs_probabilities=True),
        "with all sequences heard, no match of it was probable enough for an edge",
    ),
    _alone(when(), "no fragment ever proposed a partner"),
)

# How the sentence about a pair begins.
OPENINGS = (
    Phrase(when(aligned=True), "{one} and {other} are aligned in column {column}:"),
    Phrase(
        when(placed_together=True),
        "{one} and {other} share column {column}, but do not count as aligned:",
    ),
    Phrase(when(), "{one} and {other} are not aligned:"),
)

# What proposed an edge.
_FRAGMENT = "the fragment that matches {first_segment} to {second_segment}"
ORIGINS = (
    Phrase(when(evidence=Evidence.PIN), "a pin"),
    Phrase(when(evidence=Evidence.ANCHOR), "anchor {anchor}"),
    Phrase(
        when(records_own=True),
        "the match of {first_segment} to {second_segment} (probability {weight}, from {own} in "
        "their own comparison)",
    ),
    Phrase(
        when(weighs_probabilities=True),
        "the match of {first_segment} to {second_segment} (probability {weight})",
    ),
    Phrase(when(first_round=True), _FRAGMENT + " (weight {fragment_weight})"),
    Phrase(when(), _FRAGMENT + " (weight {fragment_weight}, found in round {round})"),
)

# What placed a follower's residue.
FOLLOWINGS = (
    Phrase(
        when(given=True, basis=Basis.FOUNDING),
        "{follower} was given in a column in which no earlier row has a residue",
    ),
    Phrase(
        when(assessed=True),
        "{follower} was given in the column of {leader}, to which its nearest relatives give a "
        "weight of {weight}",
    ),
    Phrase(when(given=True), "{follower} was given in the column of {leader}"),
    Phrase(
        when(basis=Basis.COPIED),
        "{follower} takes the column of {leader}, as their sequences are nearly identical",
    ),
    Phrase(
        when(basis=Basis.VOTED),
        "{follower} takes the column of {leader}, which got {weight} of the votes of its nearest "
        "relatives",
    ),
    Phrase(
        when(basis=Basis.INSERTED),
        "{follower} is part of an insertion, and is aligned with {leader} in a similar one",
    ),
    Phrase(
        when(basis=Basis.FOUNDING),
        "{follower} is part of an insertion that no earlier row has, and got a new column",
    ),
    Phrase(
        when(),
        "{follower} matches nothing in its nearest relatives, and stands where there was room",
    ),
)

_WITH_AND_WITHOUT = "an own probability of {with_shapes} with them, and {letters} by letters alone."
# Details that need no search. Of these, all that fit are said.
PAIR_REMARKS = (
    Phrase(when(is_weighed=True, placed_together=True, proposed=False), "{strength}."),
    *(
        Phrase(when(is_weighed=True, shaped=True, shape_swing=swing), f"Their {{shapes}} {effect}")
        for swing, effect in (
            ("raised", "speak for this pair: it has " + _WITH_AND_WITHOUT),
            ("lowered", "speak against this pair: it has " + _WITH_AND_WITHOUT),
            (False, "change little: this pair has " + _WITH_AND_WITHOUT),
        )
    ),
    Phrase(
        when(is_weighed=True, inherits=True),
        "This run's refinement kept the columns of the run that it realigns, and changed only "
        "those around its pins and bans.",
    ),
    Phrase(
        when(near_tie=True, crosses_tie=False),
        "Their sequences were compared on the condition of a pin or an anchor, which holds {tie}.",
    ),
    Phrase(
        when(placed_together=False, completed_together=False, refined_together=True),
        f"Refinement aligned them later, but tidying parted them again, {_TIDYING}.",
    ),
    Phrase(
        when(aligned=False, placed_together=False, same_column=True),
        "Both stand in column {column} only because residues that nothing aligns share columns "
        "to save room.",
    ),
)
SITE_REMARKS = (
    Phrase(when(trusted=False), "Its confidence, {confidence_means}, is {confidence}."),
    Phrase(
        when(trusted=True),
        "Its confidence, since the alignment that was added to is taken on trust, is {confidence}.",
    ),
    Phrase(when(given=True), "The given alignment has it in its column {given_column}."),
    Phrase(
        when(raised_by_copies=True),
        "Identical sequences leave no doubt, so its confidence is shown as {shown_confidence}.",
    ),
)

# The other words that `explain` and the report share.
WORDS = {
    "proposal": "Proposed by {origin}; {history}.",
    "effect": "{fate} by decision {number}",
    "tidied": f"Move {{number}} ends with tidying, which realigns around gaps {_TIDYING}.",
    "follower": "{name} is a follower: it was placed after the backbone, and has no edges.",
    "instead": "As it stands, {rivals}.",
    "own_edge": "Their edge",
    "held": "The edges that hold it",
    "lost": "The edges that it lost",
    "moved": "What move {number} changed",
}
