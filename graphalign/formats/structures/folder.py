"""Finds each record's structure in a folder, and lays it along the record's letters."""

import logging
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import Ids, ids, spans
from graphalign.errors import InputError, require_extra
from graphalign.formats.compression import unpacked_name
from graphalign.formats.structures.chains import MISSING, Chain, read_chains
from graphalign.formats.text import brief, listed
from graphalign.model.alphabet import ascii_codes
from graphalign.model.records import Record
from graphalign.model.shapes import Trace
from graphalign.runtime.fingerprints import file_fingerprint, fingerprint

log = logging.getLogger(__name__)

SUFFIXES = (".pdb", ".cif", ".ent", ".mmcif")
# A chain is a record's if so many of their aligned letters agree, and at least so many in all.
LEAST_IDENTITY, FEWEST_IDENTICAL = 0.8, 15
# As the AlphaFold database, the PDB, ColabFold and the AlphaFold server name their best models.
_ARCHIVE_NAME = re.compile(
    r"af-(\w+)-f1-model_v\d+|pdb(\d\w{3})|(.+)_(?:un)?relaxed_rank_0*1_.*|fold_(.+)_model_0"
)

Files = dict[str, Path]  # by the name that a record would have


@dataclass(frozen=True)
class StructureFolder:
    path: Path
    files: Files = field(repr=False)  # a family depends only on those that it uses
    is_shared: bool = False  # by the families of a batch, so each leaves most files unused

    @classmethod
    def of(cls, path: str | Path) -> "StructureFolder":
        require_extra("gemmi", "structures")
        return cls(Path(path), _files_in(Path(path)))

    def shared(self) -> "StructureFolder":
        return replace(self.of(self.path.absolute()), is_shared=True)

    def fingerprint_for(self, stem: str, records: Sequence[Record]) -> str:
        found = _Finder(self._own(stem), self.files)
        paths = filter(None, (found.file_of(record.name)[0] for record in records))
        return fingerprint([(path.name, file_fingerprint(path)) for path in paths])

    def records(self) -> list[Record]:
        """Make a record of the longest protein chain of each file."""
        if not self.files:
            raise InputError(
                f"{self.path} has no .pdb or .cif files; name the folder that has them"
            )
        records = []
        for name, path in self.files.items():
            if not (chains := read_chains(path)):
                raise InputError(f"{path} holds no protein chain; take it out of the folder")
            chain = max(chains, key=lambda each: len(each.observed))
            if any(_Fit.of(other, chain.observed) is None for other in chains):
                log.info("%s has different chains; took the longest, %s", path, chain.name)
            is_observed = ascii_codes(chain.letters) != ord(MISSING)
            trace = Trace._make(part[is_observed] for part in chain.trace)
            records.append(Record(re.sub(r"\s", "_", name), chain.observed, trace=trace.packed()))
        return records

    def attached(self, records: Sequence[Record], stem: str, label: str) -> list[Record]:
        own = self._own(stem)
        finder, chains_in, used, result = _Finder(own, self.files), cache(read_chains), set(), []
        for record in records:
            path, chain = finder.file_of(record.name)
            used.add(path)
            result.append(_along(record, path, chains_in(path), chain) if path else record)
        offered = own if own or self.is_shared else self.files
        if unused := [path.name for path in offered.values() if path not in used]:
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
        return _files_in(self.path / stem) if stem and (self.path / stem).is_dir() else {}


def _files_in(folder: Path) -> Files:
    try:
        paths = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except OSError as error:
        raise InputError(
            f"cannot read {folder}: {error.strerror}; name a folder of .pdb or .cif files"
        ) from error
    named = ((unpacked_name(path), path) for path in paths)
    return {name.stem: path for name, path in named if name.suffix.lower() in SUFFIXES}


class _Finder:
    """Knows a file by its name, in any case, and by the accession in an archive's name for it."""

    def __init__(self, *folders: Files) -> None:
        self._tables = []
        for files in folders:
            loose = {name.casefold(): path for name, path in files.items()}
            archived = ((_ARCHIVE_NAME.fullmatch(name), path) for name, path in loose.items())
            by_accession = {"".join(found.groups("")): path for found, path in archived if found}
            self._tables.append(by_accession | loose | files)

    def file_of(self, name: str) -> tuple[Path | None, str]:
        """Also return the chain that the name asks for, if any."""
        for table in self._tables:
            for stem, chain in _stems_for(name):
                if path := table.get(stem) or table.get(stem.casefold()):
                    return path, chain
        return None, ""


def _stems_for(name: str) -> Iterator[tuple[str, str]]:
    """Besides the name: without Pfam's /FROM-TO, UniProt's accession, and a PDB entry's code."""
    yield name, ""
    yield (name := re.sub(r"/\d+-\d+$", "", name)), ""
    if uniprot := re.match(r"(?:sp|tr)\|([^|]+)\|(.*)", name):
        yield from ((part, "") for part in uniprot.groups())
    if entry := re.match(r"(?:pdb\|)?(\d[A-Za-z0-9]{3})(?:[_:.|](\w{1,4})\b|([A-Za-z])$)", name):
        yield entry[1], entry[2] or entry[3]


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
