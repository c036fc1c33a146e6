"""Finds each record's structure in a folder, and lays it along the record's letters."""

import logging
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import Ids, ids, spans
from graphalign.errors import InputError, require_extra
from graphalign.formats.structures.chains import MISSING, Chain, read_chains
from graphalign.formats.structures.naming import Files, Finder, best_models, files_in
from graphalign.formats.text import brief, listed
from graphalign.model.alphabet import ascii_codes
from graphalign.model.records import Record
from graphalign.model.shapes import Trace
from graphalign.runtime.fingerprints import file_fingerprint, fingerprint

log = logging.getLogger(__name__)

# A chain is a record's if so many of their aligned letters agree, and at least so many in all.
LEAST_IDENTITY, FEWEST_IDENTICAL = 0.8, 15
# A file that no name leads to is a record's if this many of them agree, and it has a word of it.
SAME_PROTEIN, WORD = 0.99, 8
MOST_SEARCHED = 1000  # files. In a whole proteome's folder, only names count.

Reader = Callable[[Path], list[Chain]]


@dataclass(frozen=True)
class StructureFolder:
    path: Path
    files: Files = field(repr=False)  # a family depends only on those that it uses
    is_shared: bool = False  # by the families of a batch, so each leaves most files unused

    @classmethod
    def of(cls, path: str | Path) -> "StructureFolder":
        require_extra("gemmi", "structures")
        return cls(Path(path), files_in(Path(path)))

    def shared(self) -> "StructureFolder":
        return replace(self.of(self.path.absolute()), is_shared=True)

    def fingerprint_for(self, stem: str, records: Sequence[Record]) -> str:
        found = Finder(self._own(stem), self.files)
        paths = [
            *filter(None, (found.file_of(record)[0] for record in records)),
            *self._own(stem).values(),
        ]
        return fingerprint([(path.name, file_fingerprint(path)) for path in paths])

    def records(self) -> list[Record]:
        """Make a record of the longest protein chain of each file."""
        if not self.files:
            raise InputError(
                f"{self.path} has no .pdb or .cif files; name the folder that has them"
            )
        records, chains_in = [], cache(read_chains)
        for name, path in best_models(self.files).items():
            if not (chains := chains_in(path)):
                log.warning("%s holds no protein chain, and is left out", path)
                continue
            chain = max(chains, key=lambda each: len(each.observed))
            if any(_Fit.of(other, chain.observed) is None for other in chains):
                log.info("%s has different chains; took the longest, %s", path, chain.name)
            is_observed = ascii_codes(chain.letters) != ord(MISSING)
            trace = Trace._make(part[is_observed] for part in chain.trace)
            name = re.sub(r"\s", "_", name)
            records.append(
                Record(name, chain.observed, trace=trace.packed(), numbers=chain.numbers)
            )
        if not records:
            raise InputError(f"no file in {self.path} holds a protein chain; name another folder")
        _tell_assumptions(str(self.path), best_models(self.files).values(), chains_in)
        return records

    def attached(self, records: Sequence[Record], stem: str, label: str) -> list[Record]:
        own, chains_in = self._own(stem), cache(read_chains)
        offered = best_models(own if own or self.is_shared else self.files)
        found = list(map(Finder(own, self.files).file_of, records))
        used = {path for path, _ in found}
        spare = [path for path in offered.values() if path not in used]
        for row, record in enumerate(records if len(spare) <= MOST_SEARCHED else ()):
            if not found[row][0] and (path := _by_sequence(record, spare, chains_in)):
                log.info(
                    "%s: matched %s to %s by its sequence", label, path.name, brief(record.name)
                )
                found[row] = path, ""
                used.add(path)
        result = [
            _along(record, path, chains_in(path), chain) if path else record
            for record, (path, chain) in zip(records, found, strict=True)
        ]
        _tell_assumptions(label, sorted(filter(None, used)), chains_in)
        if unused := [path.name for path in spare if path not in used]:
            log.warning(
                "%s: no record is named as %s; a record's structure is NAME.pdb or NAME.cif",
                label,
                listed(unused),
            )
        lacking = [record.name for record in result if not record.trace]
        if len(lacking) == len(result):
            log.warning(
                "%s: no record has a structure in %s, so letters alone decide", label, self.path
            )
        elif lacking:
            log.info("%s: no structure for %s", label, listed(lacking))
        return result

    def _own(self, stem: str) -> Files:
        return files_in(self.path / stem) if stem and (self.path / stem).is_dir() else {}


def _tell_assumptions(label: str, paths: Iterable[Path], chains_in: Reader) -> None:
    if names := [path.name for path in paths if any(c.is_assumed_solved for c in chains_in(path))]:
        log.info(
            "%s: taken as solved and trusted in full, as they show no pLDDT: %s",
            label,
            listed(names),
        )


def _by_sequence(record: Record, paths: Sequence[Path], chains_in: Reader) -> Path | None:
    letters, fitting = record.letters.upper(), []
    words = [letters[at : at + WORD] for at in range(0, len(letters) - WORD + 1, WORD)]
    for path in paths:
        with suppress(InputError):  # nobody has asked for this file
            for chain in chains_in(path):
                fit = any(word in chain.observed for word in words) and _Fit.of(chain, letters)
                if fit and fit.identical >= SAME_PROTEIN * (fit.identical + len(fit.differing)):
                    fitting.append((-fit.identical, path))
    shortest = len(letters) / 2  # or it may be no more than a tag or a shared domain
    return min(fitting)[1] if fitting and -min(fitting)[0] >= shortest else None


class _Fit(NamedTuple):
    """The residues of a chain that stand for residues of a record."""

    chain: Chain
    in_chain: Ids
    in_record: Ids
    differing: Ids  # positions in the record

    @classmethod
    def of(cls, chain: Chain, letters: str) -> "_Fit | None":
        ours, theirs = ascii_codes(chain.letters), ascii_codes(letters := letters.upper())
        in_chain = ids(np.flatnonzero(ours != ord(MISSING)))
        if (start := letters.find(chain.observed)) >= 0:
            return cls(chain, in_chain, ids(start + np.arange(len(in_chain))), ids([]))
        in_chain, in_record = _aligned(chain.letters, letters)
        ours, theirs = ours[in_chain], theirs[in_record]
        is_known = ~np.isin(ours, ascii_codes(MISSING + "X")) & (theirs != ord("X"))
        differing = in_record[is_known & (ours != theirs)]
        least = min(FEWEST_IDENTICAL, LEAST_IDENTITY * min(len(letters), len(chain.observed)))
        if is_known.sum() - len(differing) < max(LEAST_IDENTITY * is_known.sum(), least, 1):
            return None
        return cls(chain, in_chain, in_record, differing)

    @property
    def identical(self) -> int:
        is_observed = ascii_codes(self.chain.letters)[self.in_chain] != ord(MISSING)
        return int(is_observed.sum()) - len(self.differing)


def _along(record: Record, path: Path, chains: Sequence[Chain], named: str) -> Record:
    """Of the chains that fit, take the one that was named, or else the one that covers most."""
    fits = [fit for chain in chains if record.letters and (fit := _Fit.of(chain, record.letters))]
    if not fits:
        log.warning(
            "%s has no chain with the sequence of %s, and is not used; is it the right file?",
            path,
            brief(record.name),
        )
        return record
    fit = max(fits, key=lambda each: (each.chain.name == named, each.identical))
    if len(fit.differing):
        places = listed([str(position + 1) for position in fit.differing.tolist()], 5)
        log.warning(
            "%s differs from %s at %s; it is used all the same", path, brief(record.name), places
        )
    count = len(record.letters)
    trace = Trace(np.zeros((count, 3), np.float32), np.zeros(count, np.float32))
    for own, known in zip(trace, fit.chain.trace, strict=True):
        own[fit.in_record] = known[fit.in_chain]
    if not trace.trust.any():
        log.warning("%s has a pLDDT of 50 or less throughout, and is not used", path)
        return record
    return replace(record, trace=trace.packed())


def _aligned(chain: str, letters: str) -> tuple[Ids, Ids]:
    """A construct may have tags, or lack a loop or a domain, so a long gap costs little more."""
    from Bio.Align import PairwiseAligner

    if not set(chain) & set(letters):
        return ids([]), ids([])
    aligner = PairwiseAligner(
        mode="local",
        match_score=2,
        mismatch_score=-2,
        open_gap_score=-6,
        extend_gap_score=-0.05,
        wildcard=MISSING,
    )
    ours, theirs = aligner.align(chain, letters.replace(MISSING, "X"))[0].aligned
    lengths = ours[:, 1] - ours[:, 0]
    return spans(ours[:, 0], lengths), spans(theirs[:, 0], lengths)
