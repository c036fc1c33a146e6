"""Each edge has one fate, and it is the one that the decisions lead to."""

from collections.abc import Iterator

import numpy as np

from graphalign.algorithms.arrays import NONE, Codes, sums_by
from graphalign.audit.labels import amount
from graphalign.audit.verify.replay import Replay, where
from graphalign.model.decisions import Action
from graphalign.model.graph import Edges, Fate

# Each fate, with the kind of decision that gives it and the fates that it can follow.
_RULES = {
    Fate.CUT: (Action.CUT, (Fate.KEPT,)),
    Fate.DROPPED: (Action.DROP, (Fate.KEPT,)),
    Fate.REFUSED: (Action.REFUSAL, (Fate.KEPT,)),
    Fate.BANNED: (Action.BAN, (Fate.KEPT,)),
    Fate.RESTORED: (Action.RESTORE, (Fate.CUT, Fate.DROPPED)),
    Fate.PARTED: (Action.MOVE, (Fate.KEPT, Fate.RESTORED)),
    Fate.JOINED: (Action.MOVE, (Fate.CUT, Fate.DROPPED, Fate.REFUSED, Fate.BANNED)),
}


def faults(replay: Replay) -> Iterator[str]:
    yield from _edges_off_their_fragments(replay)
    yield from _effects_out_of_turn(replay)
    yield from _fates_without_cause(replay)
    yield from _wrong_costs(replay)
    if not replay.resolves_graph:
        for decision in where(replay.run.decisions.action <= Action.DROP):
            yield f"{replay.decision(decision)} has no place in a method without cuts"


def _edges_off_their_fragments(replay: Replay) -> Iterator[str]:
    edges, expected = replay.run.edges, Edges.along(replay.run.fragments)
    astray = (edges.first != expected.first) | (edges.second != expected.second)
    for edge in where(astray | (edges.fragment != expected.fragment)):
        yield f"{replay.edge(edge)} does not lie on its fragment"


def _effects_out_of_turn(replay: Replay) -> Iterator[str]:
    effects, before = replay.run.effects, _fates_before(replay)
    for effect in where(np.diff(effects.decision.astype(np.int64) << 32 | effects.edge) <= 0):
        yield f"{replay.decision(effects.decision[effect])} lists its edges twice or out of order"
    allowed = np.zeros((len(Fate), len(Action), len(Fate)), bool)
    for fate, (action, earlier) in _RULES.items():
        allowed[fate, action, list(earlier)] = True
    action_of = replay.run.decisions.action[effects.decision]
    for effect in where(~allowed[effects.fate, action_of, before]):
        yield (
            f"{replay.decision(effects.decision[effect])} cannot turn "
            f"{replay.edge(effects.edge[effect])} from {_name(before[effect])} "
            f"to {_name(effects.fate[effect])}"
        )


def _fates_before(replay: Replay) -> Codes:
    """For each effect: the fate that its edge had until then."""
    effects = replay.run.effects
    order = np.argsort(effects.edge, kind="stable")
    again = np.diff(effects.edge[order]) == 0
    before = np.full(len(effects), Fate.KEPT, np.uint8)
    before[order[1:][again]] = effects.fate[order[:-1][again]]
    return before


def _fates_without_cause(replay: Replay) -> Iterator[str]:
    edges, effects = replay.run.edges, replay.run.effects
    expected = edges.having(fate=Fate.KEPT, decision=NONE).updated(
        effects.edge, fate=effects.fate, decision=effects.decision
    )
    for edge in where(edges.fate != expected.fate):
        yield (
            f"{replay.edge(edge)} is marked {_name(edges.fate[edge])}, "
            f"but the decisions leave it {_name(expected.fate[edge])}"
        )
    for edge in where(edges.decision != expected.decision):
        yield f"{replay.edge(edge)} does not point to the last decision that acted on it"


def _wrong_costs(replay: Replay) -> Iterator[str]:
    decisions, effects = replay.run.decisions, replay.run.effects
    weight = sums_by(effects.decision, replay.run.edges.weight[effects.edge], len(decisions))
    for decision in where((decisions.cost != weight) & (decisions.action != Action.BREAK)):
        yield (
            f"{replay.decision(decision)} claims a cost of {amount(decisions.cost[decision])}, "
            f"but its edges weigh {amount(weight[decision])}"
        )


def _name(fate: int) -> str:
    return Fate(fate).name.lower()
