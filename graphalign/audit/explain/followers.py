"""The details and witnesses for a follower's residue: the way from it back to the backbone."""

from itertools import pairwise

from graphalign.audit.explain.answer import Finding, Relation, Step, Witness
from graphalign.audit.explain.ledger import Ledger
from graphalign.audit.labels import weight_of
from graphalign.model.residues import followed_from
from graphalign.model.run import Run


def roots_of(run: Run, sites: list[int]) -> list[int]:
    """Return the sites of the graph that these take their columns from. Some may have none."""
    roots = (followed_from(site, run.segments)[-1][0] for site in sites)
    return [root for root in roots if root < len(run.sites)]


def about_followers(ledger: Ledger, sites: list[int]) -> Finding:
    segments, labels, witnesses = ledger.run.segments, ledger.labels, []
    for site in dict.fromkeys(sites):
        caption, steps = f"Where {labels[site].label} has its column from", []
        for (here, own), (there, _) in pairwise(followed_from(site, segments)):
            weight = weight_of(segments.weight[own])
            steps.append(Step(Relation.FOLLOWS, labels[here], labels[there], weight=weight))
        if steps:
            witnesses.append(Witness("path", caption, tuple(steps)))
    return Finding(witnesses=tuple(witnesses))
