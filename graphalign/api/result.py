"""A run, as the Python interface offers it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from io import TextIOBase
from itertools import islice
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, TYPE_CHECKING, Any, Unpack

from graphalign.algorithms.arrays import UNIT
from graphalign.api.alignment import RatedAlignment
from graphalign.api.options import WriteOptions
from graphalign.columns.suspects.finding import suspects_in
from graphalign.errors import UsageError, require_choice
from graphalign.formats.choices import TABLES, VIEWS, OutputChoices
from graphalign.formats.gate import RUN, admit
from graphalign.formats.writers import drop_insertions, outputs_of, write_chosen
from graphalign.methods import method_of
from graphalign.model.alignment import Alignment, require_complete
from graphalign.model.homology import Homology
from graphalign.model.outcome import Outcome
from graphalign.model.placement import Placement
from graphalign.model.records import readable
from graphalign.model.run import Run
from graphalign.pipeline.execution import Venue, realigning, stem_after
from graphalign.runtime.workers import Workers
from graphalign.store.replacing import save_over
from graphalign.store.runfile import SUFFIX

# The audit is imported late: an alignment alone should not wait for SciPy.
if TYPE_CHECKING:
    from graphalign.audit.doubts import Place
    from graphalign.audit.explain import Explainer, Explanation


@dataclass(frozen=True, repr=False)
class Result:
    """A run: its alignment, and the record of how that came about."""

    _run: Run
    _keep_length: bool = False
    _origin: str = "python"  # what a run that is realigned from this one calls it
    name: str | None = None  # in Neo4j
    _given: tuple[Any, ...] = field(default=(), compare=False)  # Biopython's records, to hand back

    def __repr__(self) -> str:
        run = self._run
        return f"<graphalign run: {len(run.family)} sequences, {run.settings.method}, {run.stage}>"

    def _repr_html_(self) -> str | None:
        return self.alignment._repr_html_() if self._run.is_complete else None

    @cached_property
    def alignment(self) -> RatedAlignment:
        """A mapping of names to gapped rows, in input order."""
        whole = RatedAlignment.whole(self._run, self._given)
        return whole[:, drop_insertions(self._run, whole, None)] if self._keep_length else whole

    @cached_property
    def confidence(self) -> dict[str, tuple[float, ...]]:
        """For each name, the confidence of each residue, as `--confidence` writes it."""
        names, placement = list(self.alignment), Placement.of(self._run)
        shares = (placement.confidence / UNIT).tolist()
        return {name: tuple(shares[placement.entries_of(row)]) for row, name in enumerate(names)}

    @cached_property
    def _explainer(self) -> "Explainer":
        from graphalign.audit.explain import Explainer

        return Explainer(self._run)

    @cached_property
    def optimum(self) -> Outcome | None:
        """For `exact`, `star` and `tree`: `cost`, `lower_bound`, `ratio`, `centre`, `ancestors`."""
        return method_of(self._run).outcome(self._run)

    def explain(self, one: str, other: str | None = None) -> "Explanation":
        """Say why two sites, each as NAME:POSITION, are aligned or not, or what happened to one.

        Print the answer, or read its `aligned`, `verdict`, `reason` and `witnesses`.
        """
        if not (isinstance(one, str) and isinstance(other, str | None)):
            raise UsageError('give each site as a string, "NAME:POSITION"')
        return self._explainer.explain(one, other)

    def doubts(self, limit: int | None = 10) -> list["Place"]:
        """List the places where another alignment came close. `pin(*doubt.rival)` accepts one."""
        from graphalign.audit.doubts import places_in

        if not (limit is None or (isinstance(limit, int) and limit >= 0)):
            raise UsageError(f"limit is {limit!r}; give a whole number, or None for all")
        return places_in(self._run, limit or None)

    def suspects(self) -> list[dict[str, Any]]:
        """List what is probably an error of the data, as `graphalign suspects --json` does."""
        return [each.as_row(self._run.family.input_names) for each in suspects_in(self._run)]

    def map(
        self, site: str | None = None, *, features: bool = False, to: str | Sequence[str] = ()
    ) -> list[dict[str, Any]]:
        """Give a residue's counterparts, or carry features over, as `map --json` does."""
        if features == isinstance(site, str):
            raise UsageError('give one site as "NAME:POSITION", or else features=True')
        homology, names = Homology.of(self._run), [to] if isinstance(to, str) else to
        return homology.carried(names) if site is None else homology.counterparts(site, names)

    def table(self, name: str, *, reference: str | None = None) -> dict[str, list[Any]]:
        """Return one of `export --table` as a list for each column, which `DataFrame` takes."""
        from graphalign.audit.export.views import table_of

        require_choice("table", name, TABLES + VIEWS)
        header, rows = table_of(self._run, name, reference)
        columns = list(zip(*rows, strict=True))
        return {title: list(columns[at]) if columns else [] for at, title in enumerate(header)}

    def replicates(self, count: int, *, threads: int | None = None) -> list[Alignment]:
        """Draw alternative alignments from the evidence. The same run always gives the same."""
        if not (isinstance(count, int) and count > 0):
            raise UsageError(f"count is {count!r}; give a whole number from 1 up")
        require_complete(self._run)
        drawn = islice(method_of(self._run).replicates(self._run, Workers.of(threads)), count)
        return [replace(self, _run=run).alignment for run in drawn]

    def pin(
        self, *stretches: str, doubt: int | Sequence[int] = (), remove: bool = False
    ) -> "Result":
        """Return the run with a pin that waits for `resume`, between each two NAME:FROM-TO.

        `doubt` accepts the rivals of these ranks.
        """
        from graphalign.audit.doubts import rivals_numbered

        numbers = doubt if isinstance(doubt, Sequence) else [doubt]
        rivals = rivals_numbered(self._run, numbers) if numbers else ()
        return self._curated("pin", (*stretches, *rivals), remove)

    def ban(self, *stretches: str, remove: bool = False) -> "Result":
        """Like `pin`, for residues that must not be aligned."""
        return self._curated("ban", stretches, remove)

    @property
    def curation(self) -> list[dict[str, str]]:
        """The pins and bans, each with its `kind`, `first`, `second` and `state`."""
        from graphalign.audit.curation import listing

        return listing(self._run, as_ranges=True)

    def resume(
        self, *, threads: int | None = None, neo4j: bool = False, name: str | None = None
    ) -> "Result":
        """Return the run realigned with the pins and bans that wait, or else finished."""
        venue, run = Venue(threads, None, neo4j, name), self._run
        if run.is_complete and not (run.curation.demands or neo4j):
            return self
        stem = stem_after(self._origin.removesuffix(SUFFIX), run)
        following = realigning(run, self._origin) if run.curation.demands else run
        return result_at(venue, following, stem, self._keep_length, self._given)

    def _curated(self, kind: str, stretches: tuple[str, ...], remove: bool) -> "Result":
        from graphalign.audit.curation import with_pairs, without_pairs

        if not stretches or len(stretches) % 2 or not all(isinstance(s, str) for s in stretches):
            raise UsageError(f'give two sites or ranges, as in {kind}("a:5-9", "b:6-10")')
        change = without_pairs if remove else with_pairs
        return replace(self, _run=change(self._run, kind, stretches))

    def write(self, path: str | Path | IO[Any], **options: Unpack[WriteOptions]) -> None:
        """Write the alignment, with the output options of `graphalign align`, such as `case`."""
        if not isinstance(path, str | PathLike | None):
            with TemporaryDirectory() as folder:
                self.write(file := Path(folder, "alignment"), **options)
                data = file.read_bytes()
            is_text = isinstance(path, TextIOBase) or "b" not in getattr(path, "mode", "b")
            path.write(readable(data.decode("utf-8", "surrogateescape")) if is_text else data)
            return
        choices = OutputChoices.of(**{"keep_length": self._keep_length, **options})
        admit(outputs_of(path, choices))
        write_chosen(self._run, path, choices, suspects_in(self._run) if choices.clean else ())

    def save(self, path: str | Path) -> None:
        """Write the whole run to a `.galign` file."""
        admit([(path, RUN)])
        save_over(self._run, path)

    def to_py2neo(self) -> Any:
        """Return the graph as a `py2neo.Subgraph`. This needs the `py2neo` extra."""
        from graphalign.audit.export.graphs import subgraph_of

        return subgraph_of(self._run)


def result_at(
    venue: Venue, run: Run, stem: str, keep_length: bool = False, given: Sequence[Any] = ()
) -> Result:
    run, name = venue.computed(run, stem)
    return Result(run, keep_length, name or Result._origin, name, tuple(given))
