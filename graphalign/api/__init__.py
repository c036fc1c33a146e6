"""The Python interface."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack, cast

from graphalign.api.alignment import RatedAlignment
from graphalign.api.options import (
    AlignOptions,
    AssessOptions,
    ConsensusOptions,
    LayoutOptions,
    PairOptions,
    ScoreOptions,
)
from graphalign.api.result import Result, result_at
from graphalign.audit.compare import Accuracy
from graphalign.audit.compare import compare as accuracy_of
from graphalign.classic.commands.consensus import Consensus, ConsensusRequest
from graphalign.classic.commands.score import ScoreRequest, Scores
from graphalign.errors import require_choice
from graphalign.formats.sequences import Source, read_records
from graphalign.pipeline.delivery import stem_of
from graphalign.pipeline.execution import Venue
from graphalign.pipeline.request import Request
from graphalign.pipeline.supermatrix import Supermatrix
from graphalign.runtime.workers import Workers
from graphalign.store.locate import open_run
from graphalign.store.runfile import is_file

if TYPE_CHECKING:
    from graphalign.classic.commands.layout import Layout
    from graphalign.classic.pair_alignment import PairAlignment

__all__ = [
    "Result",
    "align",
    "assess",
    "compare",
    "concat",
    "consensus",
    "layout",
    "load",
    "pair",
    "score",
]


def align(
    sequences: Source | None = None,
    method: str | None = None,
    *,
    threads: int | None = None,
    scheduler: str | None = None,
    neo4j: bool = False,
    name: str | None = None,
    **options: Unpack[AlignOptions],
) -> Result:
    """Align a file, a mapping of names to strings, or Biopython records.

    The options are those of `graphalign align`, with underscores: `type="dna"`,
    `anchors="sites.anc"`, `matrix="PAM250"`, `scheduler="tcp://127.0.0.1:8786"`. `add_to` is
    an alignment of any of the same kinds, and `keep_length=True` cuts the result back to its width.
    """
    keep_length = bool(options.pop("keep_length", False))
    options["add_to"], given_before = _with_biopython(_rows_of(options.get("add_to")))
    request = Request.of(method=method, **options)
    if keep_length:
        request.require_old_alignment()
    venue = Venue(threads, scheduler, neo4j, name)
    sequences, given = _with_biopython(sequences)
    run = request.new_run(sequences, Workers.of(threads))
    return result_at(venue, run, stem_of(sequences), keep_length, [*given_before, *given])


def assess(
    alignment: Source | Result,
    *,
    threads: int | None = None,
    neo4j: bool = False,
    name: str | None = None,
    **options: Unpack[AssessOptions],
) -> Result:
    """Weigh the evidence for an alignment that any program made. Its columns stay as they are."""
    for option in options:
        require_choice("option", option, list(AssessOptions.__annotations__))
    venue = Venue(threads, None, neo4j, name)
    rows, given = _with_biopython(_rows_of(alignment))
    run = Request.of(**options).assessing().new_run(rows, Workers.of(threads))
    return result_at(venue, run, stem_of(rows), given=given)


def score(alignment: Source | Result, **options: Unpack[ScoreOptions]) -> Scores:
    """Rate a file, a mapping of names to gapped rows, or a run.

    The options are those of `graphalign score`: `tree="family.nwk"`, `gap_open=10`.
    """
    return ScoreRequest.of(**options).score(_rows_of(alignment), Workers.of())


def consensus(alignment: Source | Result, **options: Unpack[ConsensusOptions]) -> Consensus:
    """Find the consensus and the centre string, with the options of `graphalign consensus`."""
    return ConsensusRequest.of(**options).find(_rows_of(alignment), Workers.of())


def compare(test: Source | Result, reference: Source | Result) -> Accuracy:
    """Measure `sp`, `tc`, `precision` and `recall` against a reference, in percent."""
    return accuracy_of(read_records(_rows_of(test)), read_records(_rows_of(reference)))


def concat(
    alignments: Iterable[Any] | Mapping[str, Any], *, taxon: str | None = None, min_taxa: int = 1
) -> Supermatrix:
    """Join a batch's folder, or a list or mapping of alignments, as `graphalign concat` does."""
    return Supermatrix.of(alignments, taxon, min_taxa)


def load(run: str | Path) -> Result:
    """Read a `.galign` file, or the run of that name in Neo4j."""
    name = None if is_file(run) else str(run)
    return Result(open_run(run), _origin=name or Path(run).name, name=name)


def pair(*sequences: Source, **options: Unpack[PairOptions]) -> "PairAlignment":
    """Align the two sequences of one source optimally, or one from each of two.

    The options are those of `graphalign pair`: `mode="local"`, `gap_open=10`, `through=(12, 15)`.
    """
    from graphalign.classic.commands.pair import PairRequest

    return PairRequest.of(**options).align(*sequences)


def layout(
    reads: Source, *, threads: int | None = None, **options: Unpack[LayoutOptions]
) -> "Layout":
    """Find the reads' `overlaps` and `contigs`, with the options of `graphalign layout`."""
    from graphalign.classic.commands.layout import LayoutRequest

    return LayoutRequest.of(**options).lay_out(reads, Workers.of(threads))


def _rows_of(alignment: Any) -> Source:
    return alignment.alignment if isinstance(alignment, Result) else cast(Source, alignment)


def _with_biopython(source: Any) -> tuple[Any, Sequence[Any]]:
    """Also return the Biopython records in a source, which may be readable only once."""
    if isinstance(source, RatedAlignment):
        return source, source._given
    if isinstance(source, str | PathLike) or hasattr(source, "read"):
        return source, ()
    if hasattr(source, "__next__"):
        source = list(source)
    entries = getattr(source, "sequences", source if isinstance(source, Iterable) else ())
    return source, [entry for entry in entries if hasattr(entry, "letter_annotations")]
