"""Variants as VCF, with a haploid genotype for each row. It holds the differences, not the rows."""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby

import numpy as np

from graphalign.formats.variants.calling import UNKNOWN, Reference, Variant, in_order
from graphalign.model.alignment import Alignment
from graphalign.model.records import GAP, printable
from graphalign.version import __version__

_FIELDS = ["#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO", "FORMAT"]


def vcf_lines(alignment: Alignment, name: str | None) -> Iterator[str]:
    reference, samples = Reference.of(alignment, name), []
    carriers = defaultdict[Variant, "array[int]"](lambda: array("i"))
    stretches = {UNKNOWN: array("i"), ord(GAP): array("i")}  # each: sample, start and stop
    for sample, (own_name, calls) in enumerate(reference.compared(alignment)):
        samples.append(printable(own_name))
        for variant in calls.variants:
            carriers[variant].append(sample)
        for sign, found in stretches.items():
            ends = np.flatnonzero(np.diff(calls.bases == sign, prepend=False, append=False))
            found.extend(n for pair in ends.reshape(-1, 2).tolist() for n in (sample, *pair))
    uncalled, deleted = (np.array(found, int).reshape(-1, 3).T for found in stretches.values())
    contig = re.sub(
        r"""[\\,"'`()\[\]{}<>]|^[*=#]""", "_", printable(alignment.names[reference.row])
    )
    yield from ("##fileformat=VCFv4.2", f"##source=graphalign {__version__}")
    yield f"##contig=<ID={contig},length={len(reference.bases)}>"
    yield '##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">'
    yield "\t".join([*_FIELDS, *samples] if samples else _FIELDS[:-1])
    # The substitutions of one base share a line. Each indel has its own.
    for _, group in groupby(
        sorted(carriers, key=in_order), lambda v: in_order(v)[: 2 + in_order(v)[1]]
    ):
        position, bases, other = (alleles := list(group))[0]
        cells = np.full((len(samples), 2), [ord("\t"), ord("0")], np.uint8)
        for sample, start, stop in [uncalled] + [deleted] * (len(bases) == len(other)):
            cells[sample[(start < position - 1 + len(bases)) & (position - 1 < stop)], 1] = ord(".")
        for number, allele in enumerate(alleles, 1):
            cells[carriers[allele], 1] = ord("0") + number
        others = ",".join(allele.alternative for allele in alleles)
        genotypes = cells.tobytes().decode()
        yield f"{contig}\t{position}\t.\t{bases}\t{others}\t.\tPASS\t.\tGT{genotypes}"
