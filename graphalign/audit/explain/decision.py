"""One row of `cuts`, explained: what the decision did, and then the answer for what it hit."""

from dataclasses import replace

import numpy as np

from graphalign.audit.decisions import Register
from graphalign.audit.explain.answer import Explanation
from graphalign.audit.explain.ledger import Ledger
from graphalign.audit.explain.setbacks import about_break, why_lost
from graphalign.audit.explain.verdicts import Verdict
from graphalign.audit.labels import counted
from graphalign.model.decisions import Action

_DEEDS = {
    Action.CUT: "is a cut between {source} and {sink}, of one sequence. It removed {edges}",
    Action.DROP: "dropped {subject} from its candidate column, at a cost of {edges}",
    Action.REFUSAL: "refused {edges}, of one fragment",
    Action.RESTORE: "restored {edges}, of one fragment",
    Action.BAN: "stopped {edges} that would have broken a ban",
    Action.MOVE: "took {moved} away from the partners that completion gave, and changed {edges}",
}


def sites_for(ledger: Ledger, decision: int) -> tuple[int, ...]:
    """Return the ends of the heaviest edge that a decision acted on, or else its own sites."""
    run = ledger.run
    edges = run.effects.by(decision).edge
    if len(edges) and run.decisions.action[decision] != Action.DROP:
        return ledger.ends(edges[np.argmax(run.edges.weight[edges])])
    if run.decisions.action[decision] == Action.BREAK:
        return tuple(Register(run).pair[decision].tolist())
    return (int(run.decisions.subject[decision]),)


def about_decision(ledger: Ledger, decision: int, answer: Explanation) -> Explanation:
    """`answer` is that for the decision's sites."""
    run, sites, number = ledger.run, [site.id - 1 for site in answer.sites], decision + 1
    action, edges = Action(run.decisions.action[decision]), run.effects.by(decision).edge
    decisions = tuple(dict.fromkeys([number, *answer.decisions]))
    if action == Action.BREAK:
        found = about_break(ledger, decision, *sites)
        answer = replace(answer, details=found.details[1:], witnesses=found.witnesses)
        return replace(answer, verdict=Verdict.BROKEN, reason=found.details[0], decisions=decisions)
    is_loss = action in (Action.CUT, Action.REFUSAL, Action.BAN)
    if is_loss and number not in answer.decisions:
        edge = edges[np.argmax(run.edges.weight[edges])]
        (found,) = why_lost(ledger, decision, [edge], is_outdated=True)
        details, witnesses = answer.details + found.details, answer.witnesses + found.witnesses
        answer = replace(answer, details=details, witnesses=witnesses)
    deed = _DEEDS[action].format(
        source=ledger.labels[run.decisions.source[decision]],
        sink=ledger.labels[run.decisions.sink[decision]],
        subject=answer.sites[0],
        edges=ledger.tally(edges),
        moved=counted(np.count_nonzero(run.sites.moved_by == decision), "residue"),
    )
    heaviest = " Take the heaviest:" * (len(edges) > 1 and len(sites) > 1)
    reason = f"Decision {number} {deed}.{heaviest} {answer.reason}"
    return replace(answer, reason=reason, decisions=decisions)
