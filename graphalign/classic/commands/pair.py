"""From what the user asks of two sequences to their alignment, and the files that hold it."""

import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral

import numpy as np

from graphalign.algorithms.arrays import Codes, Doubles, ids, starts_of
from graphalign.classic import four_russians
from graphalign.classic.commands.choices import MODES
from graphalign.classic.commands.request import ScoringRequest
from graphalign.classic.pair_alignment import PairAlignment
from graphalign.classic.pairwise import best_normalised, best_path, best_path_through
from graphalign.classic.path import Path, Point
from graphalign.classic.scoring import Scoring
from graphalign.errors import InputError, UsageError, require_choice
from graphalign.formats.cells import format_tsv
from graphalign.formats.choices import OutputChoices
from graphalign.formats.molecules import molecule_of
from graphalign.formats.output import Target
from graphalign.formats.rendering import RENDERERS
from graphalign.formats.sequences import Source, label_of_source, read_sequences
from graphalign.formats.writers import write_lines
from graphalign.model.alphabet import gaps_in, literal_alphabet
from graphalign.model.names import Names, unique_names
from graphalign.model.placement import Placement
from graphalign.model.records import Record, plain_number

log = logging.getLogger(__name__)

_MANY_POINTS = 10**11


@dataclass(frozen=True, kw_only=True)
class PairRequest(ScoringRequest):
    names: Sequence[str] | None = None
    mode: str | None = None
    normalise: float | None = None
    through: Point | None = None
    edit_distance: bool = False
    four_russians: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        require_choice("mode", self.mode, (None, *MODES))
        if self.names is not None and (isinstance(self.names, str) or len(self.names) != 2):
            raise UsageError(f"names is {self.names!r}; give two names")
        if self.through is not None and not _is_point(self.through):
            raise UsageError(f"through is {self.through!r}; give two whole numbers from 0 up")
        if self.normalise is not None:
            if not 0 < self.normalise < math.inf:
                raise UsageError(f"normalise is {self.normalise:g}; give a length above zero")
            if self._mode != "local":
                raise UsageError("--normalise is for local alignment; leave out --mode")
        if self._counts_edits:
            self._check_edits()

    def align(self, *sources: Source) -> PairAlignment:
        records, label = self._chosen(sources), " and ".join(map(label_of_source, sources))
        molecule = molecule_of(records, label, self.type)
        alphabet = literal_alphabet(molecule)
        scoring = (
            Scoring.unit_costs(alphabet) if self._counts_edits else self.literal_scoring(molecule)
        )
        codes = alphabet.encode(records[0].letters), alphabet.encode(records[1].letters)
        if len(codes[0]) * len(codes[1]) > _MANY_POINTS:
            log.info("%s: sequences this long take minutes or hours", label)
        one, other = unique_names(records)
        if self.mode == "semiglobal" and len(codes[0]) > len(codes[1]):
            log.warning(
                "semiglobal fits the first sequence, %s, into the second, %s, which is shorter; "
                "for the reverse, give them in the other order",
                one,
                other,
            )
        return PairAlignment(
            (one, other),
            self._mode,
            records,
            molecule,
            codes,
            scoring,
            self._path(*codes, scoring),
            self._counts_edits,
            self.normalise,
        )

    @property
    def _mode(self) -> str:
        return self.mode or ("global" if self.normalise is None else "local")

    @property
    def _counts_edits(self) -> bool:
        return self.edit_distance or self.four_russians

    def _check_edits(self) -> None:
        for name in ("matrix", "match", "mismatch", "gap_open", "gap_extend", "normalise"):
            if getattr(self, name) is not None:
                flag = name.replace("_", "-")
                raise UsageError(f"in an edit distance every edit costs 1; leave out --{flag}")
        if self._mode in ("overlap", "local"):
            raise UsageError(
                f"in the mode {self._mode}, aligning nothing has edit distance 0; "
                "choose global or semiglobal"
            )
        if self.four_russians and (self.through or self._mode != "global"):
            raise UsageError(
                "--four-russians takes no --through and no other mode than global; "
                "give --edit-distance in its place"
            )

    def _chosen(self, sources: Sequence[Source]) -> tuple[Record, Record]:
        """Return the two of one source, or one of each of two."""
        if len(sources) not in (1, 2):
            raise UsageError("give one input with two sequences, or two inputs with one each")
        inputs, wanted = [read_sequences(source) for source in sources], 2 // len(sources)
        if self.names:
            first, last = Names(inputs[0]), Names(inputs[-1])
            return inputs[0][first.row(self.names[0])], inputs[-1][last.row(self.names[1])]
        for source, records in zip(sources, inputs, strict=True):
            label = label_of_source(source)
            if len(records) < wanted:
                raise InputError(f"{label} holds one sequence; add another, or a second input")
            if len(records) > wanted:
                raise InputError(
                    f"{label} holds {len(records)} sequences; choose the pair with --names"
                )
        return inputs[0][0], inputs[-1][-1]

    def _path(self, first: Codes, second: Codes, scoring: Scoring) -> Path:
        point = self.through
        if point and (point[0] > len(first) or point[1] > len(second)):
            raise InputError(
                f"the point {point[0]}:{point[1]} lies beyond the sequences' ends; "
                f"give one from 0:0 to {len(first)}:{len(second)}"
            )
        if self.four_russians:
            return four_russians.edit_path(first, second, scoring)
        if self.normalise is not None:
            return best_normalised(first, second, scoring, self.normalise, point)
        if point:
            return best_path_through(first, second, scoring, point, self._mode)
        return best_path(first, second, scoring, self._mode)


def _is_point(value: object) -> bool:
    match value:
        case (Integral() as row, Integral() as column):
            return min(int(row), int(column)) >= 0
    return False


def pair_format(target: Target, asked: str | None) -> str:
    name = OutputChoices(format=asked).format_for(target)
    if name == "stockholm":
        raise UsageError("Stockholm files hold confidences, and a pair has none; choose clustal")
    return name if name in RENDERERS else "fasta"  # only a run has variants


def write_pair(pair: PairAlignment, target: Target, name: str) -> None:
    if not pair.columns:
        raise InputError("the best alignment is empty, so nothing was written; try --mode global")
    present = ~np.array([gaps_in(row) for row in pair.rows])
    column = ids(present.nonzero()[1])
    starts, aligned = starts_of(present.sum(axis=1)), (present[0] & present[1])[column]
    unrated = np.zeros_like(column), aligned, np.ones_like(aligned)
    placement = Placement(starts, column, *unrated, pair.columns)
    write_lines(target, RENDERERS[name](pair.alignment, lambda: placement))


def format_scores(scores: Doubles, first: str, second: str) -> str:
    """Each row and column is headed by its number and the letter that was last read there."""
    rows, columns = (
        ["0", *(f"{position} {letter}" for position, letter in enumerate(letters, 1))]
        for letters in (first, second)
    )
    text = {score: str(plain_number(score)) for score in np.unique(scores).tolist()}
    cells = (map(text.__getitem__, row.tolist()) for row in scores)
    lines = ([head, *row] for head, row in zip(rows, cells, strict=True))
    return format_tsv(["", *columns], lines)
