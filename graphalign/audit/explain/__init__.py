"""Why two residues are or are not aligned, and what happened to one."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from graphalign.algorithms.arrays import NONE
from graphalign.audit.explain import verdicts
from graphalign.audit.explain.answer import Explanation, Finding, excerpt_of
from graphalign.audit.explain.decision import about_decision, sites_for
from graphalign.audit.explain.facts import pair_facts, site_facts
from graphalign.audit.explain.followers import about_followers, roots_of
from graphalign.audit.explain.ledger import Ledger
from graphalign.audit.explain.pairs import about_pair
from graphalign.audit.explain.phrases import Facts, first_fit, say, say_all
from graphalign.audit.explain.rivals import match_of, rivals_of
from graphalign.audit.explain.story import about_site
from graphalign.audit.explain.verdicts import WORDS, Rule, Verdict
from graphalign.errors import InputError
from graphalign.methods import method_of
from graphalign.model.alignment import require_complete
from graphalign.model.history import sites_of_pair
from graphalign.model.run import Run

__all__ = ["Explainer", "Explanation", "Verdict"]


@contextmanager
def _unless_unsound() -> Iterator[None]:
    """A record that was edited may lack the witness that every sound one has."""
    try:
        yield
    except LookupError as error:
        raise InputError(
            f"the run's record does not add up ({error}); check it with `graphalign verify`"
        ) from error


class Explainer:
    """Answers any number of questions about one finished run."""

    def __init__(self, run: Run) -> None:
        require_complete(run)
        self._run, self.ledger = run, Ledger(run)
        self.labels = self.ledger.labels

    def explain(self, one: str, other: str | None = None) -> Explanation:
        """Take one or two sites as NAME:POSITION."""
        if other is None:
            return self.site(self.labels.site(one))
        return self.pair(self.labels.site(one), self.labels.site(other))

    @_unless_unsound()
    def site(self, site: int) -> Explanation:
        """Take a site of the family, which may lie in a copy."""
        facts = site_facts(self.ledger, site)
        original = int(self._run.family.original_site[site])
        if facts["follows"]:
            finding = self._by_way_of_graph([original], say_all(verdicts.SITE_REMARKS, facts))
        else:
            finding = about_site(self.ledger, facts, original)
        rule = first_fit(verdicts.SITE_RULES, facts)
        return self._presented((site,), str(self.labels[site]), rule, facts, finding)

    @_unless_unsound()
    def pair(self, one: int, other: int) -> Explanation:
        if one == other:
            return self.site(one)
        facts = pair_facts(self.ledger, one, other)
        rule = first_fit(verdicts.PAIR_RULES, facts)
        originals = self._run.family.original_site[[one, other]].tolist()
        if facts["follows"] and not facts["same_sequence"]:
            finding = self._by_way_of_graph(originals)
        else:
            finding = about_pair(self.ledger, rule, facts, *originals)
        waiting = (told for *pair, told in self.waiting() if pair == sorted((one, other)))
        has_rivals = facts["is_weighed"] and not (facts["aligned"] or facts["placed_together"])
        lacks_rivals = has_rivals and not rule.shows_rivals
        instead = [WORDS["instead"].format_map(facts)] if lacks_rivals else []
        details = (*finding.details, *instead, *say_all(verdicts.PAIR_REMARKS, facts), *waiting)
        finding = replace(finding, details=details)
        return replace(
            self._presented((one, other), say(verdicts.OPENINGS, facts), rule, facts, finding),
            evidence=match_of(self.ledger, *originals) if facts["is_weighed"] else None,
            rivals=rivals_of(self.ledger, *originals) if has_rivals else (),
        )

    @_unless_unsound()
    def decision(self, number: int) -> Explanation:
        """Take a decision's number, counted from 1, and explain it by what it hit hardest."""
        count = len(self._run.decisions)
        if not 1 <= number <= count:
            has = f"decisions 1 to {count}, which `cuts` lists" if count else "taken none"
            raise InputError(f"there is no decision {number}; this run has {has}")
        sites = sites_for(self.ledger, number - 1)
        return about_decision(self.ledger, number - 1, self.pair(sites[0], sites[-1]))

    def _by_way_of_graph(self, sites: list[int], remarks: tuple[str, ...] = ()) -> Finding:
        """What decided a follower's place was decided for the sites that it follows."""
        roots, finding = roots_of(self._run, sites), about_followers(self.ledger, sites)
        if len(set(roots)) < len(sites):
            return replace(finding, details=remarks)
        reason = self.pair(roots[0], roots[-1]).reason
        return replace(finding, details=(*remarks, f"In the graph, {reason}"))

    def waiting(self) -> Iterator[tuple[int, int, str]]:
        """Yield the sites of each pin and ban that waits, with a sentence that says so."""
        for kind, pair in sorted(self._run.curation.pins_and_bans, reverse=True):
            told = f"A {kind} of this pair is waiting: `graphalign resume` applies it in a new run."
            yield *sites_of_pair(self._run.family, pair), told

    def told_copy(self, sequence: int) -> list[str]:
        copy, original = map(self.labels.name_of, (sequence, self._run.family.originals[sequence]))
        holder = "the graph holds" if method_of(self._run).has_graph else "the method aligned"
        told = f"{copy} is a copy of {original}, and follows it: {holder} only {original}."
        is_follower = self._run.family.originals[sequence] >= len(self._run.family.backbone)
        if is_follower:
            told = f"{copy} is a copy of {original}."
        return [told] * (copy != original) + [WORDS["follower"].format(name=original)] * is_follower

    def told_positions(self, sequence: int) -> list[str]:
        name, record = self.labels.name_of(sequence), self._run.family.records[sequence]
        ways = {"along its reverse complement": record.flipped, "codons": record.coding}
        return [f"Positions in {name} count {way}." for way, applies in ways.items() if applies]

    def _presented(
        self, sites: tuple[int, ...], opening: str, rule: Rule, facts: Facts, finding: Finding
    ) -> Explanation:
        sequences = dict.fromkeys(self._run.family.sequence_of[list(sites)].tolist())
        copies = dict.fromkeys(told for sequence in sequences for told in self.told_copy(sequence))
        positions = (told for sequence in sequences for told in self.told_positions(sequence))
        features = (told for site in sites for told in self.labels.told_features(site))
        cited = [int(facts[rule.cites]) + 1] if rule.cites and facts[rule.cites] != NONE else []
        return Explanation(
            facts["aligned"],
            rule.verdict,
            f"{opening} {rule.says.format_map(facts)}{finding.ending}.",
            (*copies, *finding.details, *positions, *features),
            tuple(self.labels[site] for site in sites),
            tuple(dict.fromkeys([*cited, *finding.decisions])),
            finding.witnesses,
            excerpt_of(self._run, sites, finding.witnesses),
        )
