"""Several genes' alignments side by side, with one row for each taxon."""

import csv
import logging
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from os import PathLike, fspath
from pathlib import Path
from typing import Any, NamedTuple

from graphalign.errors import InputError, UsageError
from graphalign.formats.choices import EXTENSIONS, OutputChoices
from graphalign.formats.compression import unpacked_name
from graphalign.formats.gate import Content, admit, alignment_in
from graphalign.formats.molecules import molecule_of
from graphalign.formats.output import Target
from graphalign.formats.rendering import RENDERERS
from graphalign.formats.sequences import Source, label_of_source, ungapped
from graphalign.formats.text import brief, listed, read_text
from graphalign.formats.writers import write_lines
from graphalign.model.alignment import Alignment
from graphalign.model.names import unique_names
from graphalign.model.placement import Placement
from graphalign.model.records import GAP, Record, readable
from graphalign.model.settings import Settings
from graphalign.pipeline.batch.folder import SUMMARY
from graphalign.pipeline.batch.inputs import Inputs
from graphalign.pipeline.delivery import stem_of
from graphalign.pipeline.inputs.given import read_aligned

log = logging.getLogger(__name__)

PARTITIONS = Content("partitions", EXTENSIONS["nexus"])


class Partition(NamedTuple):
    gene: str
    first: int  # columns, from 1
    last: int


@dataclass(frozen=True)
class Supermatrix:
    alignment: Alignment
    partitions: tuple[Partition, ...]
    _files: tuple[str, ...] = ()

    @classmethod
    def of(
        cls, genes: Iterable[Any] | Mapping[str, Source], taxon: str | None, min_taxa: int
    ) -> "Supermatrix":
        pattern, named = _pattern(taxon), list(_named(genes))
        kept, dropped, molecules = [], [], {}
        for name, source in named:
            label = label_of_source(source) if isinstance(source, str) else name
            rows = read_aligned(source, Settings(), label, "align it first").records
            if len(by_taxon := _by_taxon(rows, pattern, label)) < min_taxa:
                dropped.append(name)
                continue
            molecules[molecule_of(ungapped(rows), label)] = label
            kept.append((name, len(rows[0].letters), by_taxon))
        if not kept:
            raise InputError(f"no gene has {min_taxa} taxa; lower --min-taxa, or check --taxon")
        if "protein" in molecules and len(molecules) > 1:
            told = " and ".join(f"{label} holds {kind}" for kind, label in molecules.items())
            raise InputError(f"{told}; join one kind at a time")
        if dropped:
            log.info("dropped for having fewer than %d taxa: %s", min_taxa, listed(dropped))
        taxa = sorted({each for _, _, rows in kept for each in rows})
        if len(kept) > 1 and len(taxa) == sum(len(rows) for *_, rows in kept):
            log.warning("no taxon is in two genes; say with --taxon which part of a name is one")
        records = [
            Record(t, "".join(rows.get(t, GAP * width) for _, width, rows in kept)) for t in taxa
        ]
        names = unique_names(
            [Record(re.sub(r"\W", "_", name, flags=re.ASCII), "") for name, *_ in kept]
        )
        partitions = [Partition("", 0, 0)]
        for name, (_, width, _) in zip(names, kept, strict=True):
            partitions.append(Partition(name, partitions[-1].last + 1, partitions[-1].last + width))
        log.info(
            "joined %d genes of %d taxa, in %d columns", len(kept), len(taxa), partitions[-1].last
        )
        files = tuple(source for _, source in named if isinstance(source, str))
        return cls(Alignment(records, min(molecules)), tuple(partitions[1:]), files)

    def write(self, path: Target, partitions: Target = None, format: str | None = None) -> None:
        """The partitions are a NEXUS `sets` block if their suffix says so, else in RAxML's form."""
        chosen = OutputChoices(format).format_for(path)
        if chosen in ("stockholm", "a2m", "a3m", "vcf"):
            raise UsageError(f"a supermatrix cannot be {chosen}; write FASTA, PHYLIP or NEXUS")
        admit(
            [(path, alignment_in(format)), *[(partitions, PARTITIONS)] * bool(partitions)],
            self._files,
        )
        write_lines(path, RENDERERS[chosen](self.alignment, _unrated))
        if partitions:
            is_nexus = unpacked_name(partitions).suffix.lower() in EXTENSIONS["nexus"]
            write_lines(partitions, self._partition_lines(is_nexus))

    def _partition_lines(self, is_nexus: bool) -> Iterator[str]:
        model = "LG" if self.alignment.molecule == "protein" else "DNA"
        form = "  charset {} = {}-{};" if is_nexus else model + ", {} = {}-{}"
        yield from ["#NEXUS", "begin sets;"] * is_nexus
        yield from (form.format(*each) for each in self.partitions)
        yield from ["end;"] * is_nexus


def _unrated() -> Placement:
    raise AssertionError("only the formats that were refused ask for confidence")


def _pattern(taxon: str | None) -> re.Pattern[str]:
    try:
        return re.compile(r"(\S+)" if taxon is None else taxon)
    except re.error as error:
        raise UsageError(f"--taxon is no regular expression ({error}); try '^(.+?)_'") from None


def _named(genes: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(genes, Mapping):
        yield from ((str(name), getattr(gene, "alignment", gene)) for name, gene in genes.items())
        return
    for number, gene in enumerate([genes] if isinstance(genes, str | PathLike) else genes, 1):
        if isinstance(gene, str | PathLike):
            yield from ((stem_of(file), file) for file in _files_of(fspath(gene)))
        else:
            yield f"gene{number}", getattr(gene, "alignment", gene)


def _files_of(name: str) -> list[str]:
    """A batch's summary tells its alignments from the tables beside them."""
    if not (summary := Path(name, SUMMARY)).is_file():
        return [file for file in Inputs.of([name]).sources if not file.endswith(".tsv")]
    rows = list(csv.DictReader(read_text(summary).splitlines(), delimiter="\t"))
    if lacking := [row["input"] for row in rows if not row["output"]]:
        log.warning("the batch has no alignment for %s", listed(lacking))
    return [str(Path(name, row["output"].removeprefix("'"))) for row in rows if row["output"]]


def _by_taxon(rows: Iterable[Record], pattern: re.Pattern[str], label: str) -> dict[str, str]:
    found = defaultdict[str, list[Record]](list)
    for row in rows:
        match = pattern.search(row.name) or pattern.search(readable(row.header).strip())
        if not (taxon := match and match[min(pattern.groups, 1)]):
            raise InputError(f"{label}: --taxon finds no taxon in {brief(row.header)}; change it")
        found["_".join(taxon.split())].append(row)
    for taxon, own in found.items():
        if len(own) > 1:
            raise InputError(
                f"{label}: {listed([row.name for row in own])} are of one taxon, {brief(taxon)}; "
                "keep one of them, or leave out that gene"
            )
    return {taxon: row.letters for taxon, (row,) in found.items() if row.letters.strip("-.~")}
