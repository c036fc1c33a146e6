"""Small jobs that between them call every kernel, and so fill the cache."""

import logging
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from graphalign.algorithms.arrays import UNIT, ids
from graphalign.columns.suspects.finding import suspects_in
from graphalign.evidence.pairhmm.hmm import Matches, Window
from graphalign.evidence.sources import sources_for
from graphalign.evidence.words.local_matches import Target, amino_acid_bits
from graphalign.methods import METHODS, method_named
from graphalign.model.alphabet import alphabet_of
from graphalign.model.family import Family
from graphalign.model.records import Record
from graphalign.model.shapes import BasePairs, Trace
from graphalign.pipeline.execution import in_memory
from graphalign.pipeline.request import Request
from graphalign.runtime.jit import KERNELS
from graphalign.runtime.logs import silenced
from graphalign.runtime.workers import ONE_THREAD, Progress

# Repeated domains call for cuts, breaks and drops, so aligning these takes nearly every kernel.
_DOMAINS = {"a": "MKWVTFISLLFLFSSAYS", "b": "HPEYAVSVLLRLAKEYEA", "c": "CCAKDDPHACYSTVFDKW"}
_TANGLED = {
    name: name.translate(str.maketrans(_DOMAINS)) for name in ("abc", "abbc", "aabc", "abcc")
}


def warm_up(method: str, stop_after: str | None) -> None:
    """The classic methods have few kernels, and would log the result of this family."""
    if method_named(method).has_graph:
        run = in_memory(Request.of(method=method).new_run(_TANGLED), ONE_THREAD, stop_after)
        if run.is_complete:
            suspects_in(run)


def compile_kernels(progress: Progress) -> int:
    """Fill the cache for every processor of this architecture. Return the number of kernels."""
    jobs = list(_jobs())
    for done, job in enumerate(jobs):
        progress("compiling", done, len(jobs))
        # What these jobs find is of no interest, but a fault of the cache is.
        with silenced("graphalign", below=logging.WARNING):
            job()
    compiled = 0
    for kernel in KERNELS:
        progress("compiling for other processors", compiled, len(KERNELS))
        compiled += kernel.cache_for_all_targets()
    return compiled


def _jobs() -> Iterator[Callable[[], object]]:
    from graphalign.classic.commands.layout import LayoutRequest
    from graphalign.classic.commands.pair import PairRequest
    from graphalign.classic.commands.score import ScoreRequest

    def align(family: dict[str, str], **options: Any) -> None:
        suspects_in(in_memory(Request.of(**options).new_run(family), ONE_THREAD))

    yield from (partial(align, _TANGLED, method=name) for name in METHODS if name != "tree")
    yield partial(align, _simulated("protein", 1400, 60))
    yield partial(align, _simulated("dna", 3, 2100))
    yield partial(align, _simulated("dna", 3, 90), translate=True)
    yield partial(align, _simulated("rna", 3, 30), type="rna", fold=True)
    yield partial(align, {"a": "ATGGCTTGGTTTAAACAT", "b": "ATGGCTTGTTTAAACAT"}, codon=True)
    yield _hear_shapes
    codes = np.arange(20, dtype=np.uint8)
    yield partial(Target(codes, amino_acid_bits()).matched_bits, codes)
    yield partial(ScoreRequest.of().score, {"a": "MKVLAAGIW", "b": "MKVL-AGIW"}, ONE_THREAD)
    two = _simulated("dna", 2, 300)
    for options in (
        {},
        {"mode": "local"},
        {"edit_distance": True},
        {"four_russians": True},
        {"gap_open": 0.25},
    ):
        yield partial(PairRequest.of(**options).align, two)
    yield partial(LayoutRequest.of().lay_out, two, ONE_THREAD)


def _hear_shapes() -> None:
    """The extras only read and fold, so the sources are compiled with or without them."""
    window, likely = Window(0, 2, 2, 4, 0, 2), Matches(ids([0]), ids([2]), np.ones(1, np.float32))
    trace = Trace(np.eye(2, 3, dtype=np.float32), np.ones(2, np.float32)).packed()
    pairs = BasePairs(ids([0]), ids([1]), ids([UNIT])).packed()
    for record in (Record("", "GC", trace=trace), Record("", "GC", base_pairs=pairs)):
        for source in sources_for(Family.in_order([record, record], "protein")):
            source = source.taught(likely, ONE_THREAD)
            source.log_odds(window, None)
            source.log_odds(window, likely)


def _simulated(molecule: str, count: int, length: int) -> dict[str, str]:
    """Every other sequence is a near copy of the one before, with a gap."""
    rng, letters = np.random.default_rng(0), np.array(list(alphabet_of(molecule).standard))
    ancestor, rows = rng.choice(letters, length), list[str]()
    while len(rows) < count:
        row = np.where(rng.random(length) < 0.4, rng.choice(letters, length), ancestor)
        rows += "".join(row), "".join(np.delete(row, length // 2))
    return {f"s{number}": row for number, row in enumerate(rows[:count])}
