"""Replays a run's record with NumPy and SciPy, and with none of the code that made it."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

from graphalign.audit.verify import completion, crossings, cuts, fates, followers, optima, result
from graphalign.audit.verify.replay import Replay
from graphalign.methods import method_of
from graphalign.model.run import COMPLETE, NEW, Run
from graphalign.runtime.workers import Progress, no_progress

FAULTS_NAMED = 10


class Check(NamedTuple):
    name: str
    claim: str
    faults: tuple[str, ...]  # the first few


class _Claim(NamedTuple):
    text: str
    faults: Callable[[Replay], Iterator[str]]
    stage: str = COMPLETE  # after which it can be made


# A method's `checks` name those that hold for its runs.
_CLAIMS = {
    "fates": _Claim("each edge has the one fate that its decisions give it", fates.faults, NEW),
    "components": _Claim("the edges give the components", cuts.component_faults, "components"),
    "cuts": _Claim("each cut separates two sites of one sequence", cuts.side_faults, "cuts"),
    "flows": _Claim("each cut weighs as much as the maximum flow", cuts.flow_faults, "cuts"),
    "candidates": _Claim(
        "the cuts leave the candidate columns, in their order",
        crossings.candidate_faults,
        "successions",
    ),
    "breaks": _Claim("each cycle is real, and none is left", crossings.break_faults, "paths"),
    "drops": _Claim("each sequence keeps a longest path", crossings.drop_faults, "paths"),
    "joins": _Claim("the accepted edges give the groups", completion.join_faults),
    "refusals": _Claim("each refusal and ban is real", completion.refusal_faults),
    "moves": _Claim("the moves account for every later change", result.move_faults),
    "tidying": _Claim("the moves account for all that tidying changed", result.tidying_faults),
    "columns": _Claim("the groups give the stored alignment", result.column_faults),
    "followers": _Claim(
        "each follower stands, in order, where its leaders put it", followers.follower_faults
    ),
    "given": _Claim("the given columns are whole, apart and in order", result.given_faults),
    "cost": _Claim("the alignment has the stated cost", optima.cost_faults),
    "links": _Claim("each branch's pair is aligned optimally", optima.link_faults),
    "bound": _Claim("the pairs give the centre and the bound", optima.bound_faults),
}


def verify(run: Run, progress: Progress = no_progress) -> list[Check]:
    """Check all that a run has reached. Stop at a check that fails: later ones rest on it."""
    replay, checks = Replay(run, progress), []
    for number, name in enumerate(names := method_of(run).checks_of(run)):
        progress(f"checking the {name}", number, len(names))
        if run.has_passed((claim := _CLAIMS[name]).stage):
            faults = tuple(islice(claim.faults(replay), FAULTS_NAMED))
            checks.append(Check(name, claim.text, faults))
            if faults:
                break
    return checks
