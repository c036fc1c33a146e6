"""Why a classic method put residues where they are. It weighed no evidence, and cut nothing."""

from graphalign.audit.explain.answer import Finding, Verdict
from graphalign.audit.labels import Labels, amount, counted
from graphalign.audit.walks import ShortestPaths, matrix_of
from graphalign.methods import method_of
from graphalign.model.arrays import ids
from graphalign.model.optimum import Optimum
from graphalign.model.run import Run


class Optimised:
    """The findings are clauses, as in `pairs` and `story`."""

    def __init__(self, run: Run, optimum: Optimum, labels: Labels) -> None:
        self._run, self._labels, self._links = run, labels, ids(optimum.links).reshape(-1, 2)
        self._cause, self._cost = phrases(run)

    def about_site(self, site: int) -> Finding:
        run, column = self._run, self._labels[site].column
        others = (run.sites.group[run.family.original_site] == run.sites.group[site]).sum() - 1
        confidence = (
            f"Its confidence, {method_of(run).confidence}, is {amount(run.sites.confidence[site])}."
        )
        state = f"is aligned with {counted(others, 'residue')}" if others else "stands alone"
        return Finding(
            Verdict.ALIGNED if others else Verdict.UNALIGNED,
            f"{state} in column {column}: {self._cause} puts it there",
            (confidence, self._cost),
        )

    def about_pair(self, one: int, other: int) -> Finding:
        columns = self._labels[one].column, self._labels[other].column
        together = columns[0] == columns[1]
        where = "there" if together else f"in columns {columns[0]} and {columns[1]}"
        return Finding(
            Verdict.ALIGNED if together else Verdict.NOT_CHOSEN,
            f"{self._cause} puts them {where}",
            (*self._told_links(one, other, together), self._cost),
        )

    def _told_links(self, one: int, other: int, together: bool) -> list[str]:
        if not len(self._links):
            return []
        family, column = self._run.family.distinct, self._run.sites.column
        tree = ShortestPaths(matrix_of(len(family), *self._links.T), family.sequence_of[one])
        between = tree.path_to(family.sequence_of[other])[1:-1]
        if not between:
            return ["The optimal alignment of their two sequences is kept whole."]
        names = ", ".join(map(self._labels.name_of, between))
        told = [f"Their sequences were not aligned with each other, but by way of {names}."]
        gapped = [s for s in between if column[one] not in column[family.sites_of(s)]]
        if together and gapped:
            told.append(
                f"{self._labels.name_of(gapped[0])} has a gap in this column, so no pairwise "
                "alignment links them: residues that are inserted at one place share columns."
            )
        return told


def phrases(run: Run) -> tuple[str, str]:
    """Return what puts each residue where it is, and a sentence on its cost."""
    outcome = method_of(run).outcome(run)
    assert outcome
    cause = f"the optimum of the method {run.settings.method}, which {outcome.goal},"
    return cause, f"For the whole alignment, {outcome}."
