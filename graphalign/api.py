"""The Python interface."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from graphalign.classic.commands.consensus import Consensus, ConsensusRequest
from graphalign.classic.commands.score import ScoreRequest, Scores
from graphalign.errors import UsageError
from graphalign.formats.misnaming import spare_sequences
from graphalign.formats.sequences import Source
from graphalign.formats.writers import drop_insertions, write_alignment
from graphalign.methods import method_of
from graphalign.model.alignment import Alignment
from graphalign.model.arrays import UNIT
from graphalign.model.outcome import Outcome
from graphalign.model.placement import Placement
from graphalign.model.run import Run
from graphalign.pipeline.execution import in_memory, workers_for
from graphalign.pipeline.request import Request
from graphalign.runtime.workers import Workers
from graphalign.store.locate import open_run
from graphalign.store.replacing import save_over

# The audit is imported late: an alignment alone should not wait for SciPy.
if TYPE_CHECKING:
    from graphalign.audit.explain import Explainer, Explanation
    from graphalign.classic.commands.layout import Layout
    from graphalign.classic.pair_alignment import PairAlignment


@dataclass(frozen=True, repr=False)
class Result:
    """A run: its alignment, and the record of how that came about."""

    _run: Run
    _keep_length: bool = False

    def __repr__(self) -> str:
        run = self._run
        return f"<graphalign run: {len(run.family)} sequences, {run.settings.method}, {run.stage}>"

    @cached_property
    def alignment(self) -> Alignment:
        """A mapping of names to gapped rows, in input order."""
        whole = Alignment.of(self._run)
        if not self._keep_length:
            return whole
        return whole.keeping(drop_insertions(self._run, whole, None))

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

    def write(self, path: str | Path, **options: Any) -> None:
        """Write the alignment, with the output options of `graphalign align`, such as `case`."""
        write_alignment(self._run, path, **{"keep_length": self._keep_length, **options})

    def save(self, path: str | Path) -> None:
        """Write the whole run to a `.galign` file."""
        spare_sequences(path, "a saved run", "end the name in .galign, or call `write`")
        save_over(self._run, path)

    def to_py2neo(self) -> Any:
        """Return the graph as a `py2neo.Subgraph`. This needs the `py2neo` extra."""
        from graphalign.audit.export.graphs import subgraph_of

        return subgraph_of(self._run)


def align(
    sequences: Source | None = None,
    method: str | None = None,
    *,
    threads: int | None = None,
    scheduler: str | None = None,
    **options: Any,
) -> Result:
    """Align a file, a mapping of names to strings, or Biopython records.

    The options are those of `graphalign align`, with underscores: `type="dna"`,
    `anchors="sites.anc"`, `matrix="PAM250"`, `scheduler="tcp://127.0.0.1:8786"`. `add_to` is
    an alignment of any of the same kinds, and `keep_length=True` cuts the result back to its width.
    """
    keep_length = bool(options.pop("keep_length", False))
    if "add_to" in options:
        options["add_to"] = _rows_of(options["add_to"])
    request = Request.of(method=method, **options)
    if keep_length:
        request.require_old_alignment()
    run = request.new_run(sequences)
    with workers_for(run, threads, scheduler) as workers:
        return Result(in_memory(run, workers), keep_length)


def score(alignment: Source | Result, **options: Any) -> Scores:
    """Rate a file, a mapping of names to gapped rows, or a run.

    The options are those of `graphalign score`: `tree="family.nwk"`, `gap_open=10`.
    """
    return ScoreRequest.of(**options).score(_rows_of(alignment), Workers.of())


def consensus(alignment: Source | Result, **options: Any) -> Consensus:
    """Find the consensus and the centre string, with the options of `graphalign consensus`."""
    return ConsensusRequest.of(**options).find(_rows_of(alignment), Workers.of())


def load(run: str | Path) -> Result:
    """Read a `.galign` file, or the run of that name in Neo4j."""
    return Result(open_run(run))


def pair(*sequences: Source, **options: Any) -> "PairAlignment":
    """Align the two sequences of one source optimally, or one from each of two.

    The options are those of `graphalign pair`: `mode="local"`, `gap_open=10`, `through=(12, 15)`.
    """
    from graphalign.classic.commands.pair import PairRequest

    return PairRequest.of(**options).align(*sequences)


def layout(reads: Source, *, threads: int | None = None, **options: Any) -> "Layout":
    """Find the reads' `overlaps` and `contigs`, with the options of `graphalign layout`."""
    from graphalign.classic.commands.layout import LayoutRequest

    return LayoutRequest.of(**options).lay_out(reads, Workers.of(threads))


def _rows_of(alignment: Source | Result) -> Source:
    return alignment.alignment if isinstance(alignment, Result) else alignment
