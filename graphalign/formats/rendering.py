"""An alignment as the text of each output format.

Biopython cannot write MSF, cuts Clustal names short, and rewrites PHYLIP names.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

import numpy as np

from graphalign.algorithms.arrays import NONE, Codes, Doubles, Ints
from graphalign.formats.nexus import quoted
from graphalign.formats.respelling import a2m_rows, mrbayes_rows, row_names, taxon_names
from graphalign.model.alignment import Alignment
from graphalign.model.alphabet import alphabet_of, ascii_codes
from graphalign.model.placement import Placement
from graphalign.model.records import GAP, readable
from graphalign.version import __version__

Placer = Callable[[], Placement]  # most formats need none, and it is large

_LONGEST_NEXUS_ROW = 99_990  # for MrBayes
_NO_COMMENT_SIGNS = str.maketrans("[]'\";", "()``,")
_TENTHS = ascii_codes("0123456789*")


def _fasta(alignment: Alignment, _: Placer) -> Iterator[str]:
    for record in alignment.records:
        yield f">{record.header}"
        yield record.letters


def _a2m(alignment: Alignment, place: Placer, filler: str = ".") -> Iterator[str]:
    """Unless they were given, match columns have aligned residues in half of the rows."""
    if marks := alignment.markup.match_columns:
        match = np.array([mark not in ".-_~" for mark in marks])
    else:
        count = np.count_nonzero(np.diff(place().starts))
        match = (2 * place().aligned_per_column >= count) | (count == 1)
    for record, row in zip(alignment.records, a2m_rows(alignment), strict=True):
        upper, lower = ascii_codes(row.upper()), ascii_codes(row.lower().replace(GAP, "."))
        yield f">{record.header}"
        yield np.where(match, upper, lower).tobytes().decode().replace(".", filler)


def _clustal(alignment: Alignment, _: Placer) -> Iterator[str]:
    yield f"CLUSTAL multiple sequence alignment by graphalign {__version__}"
    yield ""
    # Biopython wants the rows to start at one character, and HMMER at one byte. A no-break space
    # has a byte to spare, as an accented letter has.
    spare = {name: len(name.encode()) - len(name) for name in row_names(alignment)}
    most = max(spare.values())
    labels = _padded([name + "\N{NO-BREAK SPACE}" * (most - own) for name, own in spare.items()])
    labels.append(" " * len(labels[0]))
    for block in _blocks([*alignment.values(), conservation(alignment)], 60):
        yield ""
        yield from map(str.__add__, labels, block)


def _stockholm(alignment: Alignment, place: Placer) -> Iterator[str]:
    placement = place()
    yield "# STOCKHOLM 1.0"
    for tag, text in alignment.markup.of_file:
        yield f"#=GF {tag:4} {len(alignment) if tag == 'SQ' else text}".rstrip()
    names, labels, rows = row_names(alignment), [], []
    for row, (name, record) in enumerate(zip(names, alignment.records, strict=True)):
        if description := readable(record.header).split()[1:]:
            yield f"#=GS {name} DE {' '.join(description)}"
        entries = placement.entries_of(row)
        marks = np.full(placement.width + 1, ord("."), np.uint8)  # the extra one takes NONE
        marks[placement.column[entries]] = _tenths(placement.confidence[entries])
        labels += [name, f"#=GR {name} PP"]
        rows += [record.letters, marks[:NONE].tobytes().decode()]
    yield ""
    for tag, text in alignment.markup.of_columns:
        labels.append(f"#=GC {tag}")
        rows.append(text)
    rows.append(_tenths(placement.column_confidence).tobytes().decode())
    yield from map(str.__add__, _padded([*labels, "#=GC PP_cons"]), rows)
    yield "//"


def _phylip(alignment: Alignment, _: Placer) -> Iterator[str]:
    """Interleaved, because FastTree cannot read long lines."""
    yield f" {len(alignment)} {alignment.width}"
    labels = _padded(row_names(alignment))
    for index, block in enumerate(_blocks(list(alignment.values()), 60)):
        if index:
            yield ""
            labels = [" " * 10] * len(labels)
        yield from map(str.__add__, labels, block)


def _nexus(alignment: Alignment, _: Placer) -> Iterator[str]:
    names, rows = taxon_names(alignment), mrbayes_rows(alignment)
    is_long = alignment.width > _LONGEST_NEXUS_ROW
    blocks = _blocks(rows, 1000) if is_long else [rows]
    yield from _nexus_data(alignment, names, blocks, " interleave" * is_long)
    for new, old in zip(names, alignment, strict=True):
        if new != old:
            # MrBayes takes a byte beyond ASCII for the end of the file.
            spelled_out = old.encode("unicode_escape").decode().translate(_NO_COMMENT_SIGNS)
            yield f"[ {new} was {spelled_out} ]"


def _exact_nexus(alignment: Alignment, _: Placer) -> Iterator[str]:
    standard = {"protein": "ACDEFGHIKLMNPQRSTVWYBZX*", "dna": "ACGTRYSWKMBDHVN"}
    standard["rna"] = standard["dna"].replace("T", "U")
    used = set().union(*(row.upper() for row in alignment.values()))
    extra = " ".join(sorted(used - {*standard[alignment.molecule], GAP, "?"}))
    names, rows = list(map(quoted, alignment)), list(alignment.values())
    return _nexus_data(alignment, names, [rows], f' symbols="{extra}"' if extra else "")


def _nexus_data(
    alignment: Alignment, names: Sequence[str], blocks: Iterable[list[str]], settings: str
) -> Iterator[str]:
    yield from ("#NEXUS", "begin data;")
    yield f"dimensions ntax={len(alignment)} nchar={alignment.width};"
    yield f"format datatype={alignment.molecule} missing=? gap=-{settings};"
    labels = _padded(names)
    for index, block in enumerate(blocks):
        yield "" if index else "matrix"
        yield from map(str.__add__, labels, block)
    yield from (";", "end;")


def _msf(alignment: Alignment, _: Placer) -> Iterator[str]:
    labels, width = _padded(row_names(alignment)), alignment.width
    rows = [row.replace(GAP, ".") for row in alignment.values()]
    checks = [int(ascii_codes(row.upper()) @ (np.arange(width) % 57 + 1)) % 10000 for row in rows]
    prefix, kind = ("AA", "P") if alignment.molecule == "protein" else ("NA", "N")
    yield from (f"!!{prefix}_MULTIPLE_ALIGNMENT 1.0", "")
    yield from (f" MSF: {width} Type: {kind} Check: {sum(checks) % 10000} ..", "")
    for label, check in zip(labels, checks, strict=True):
        yield f" Name: {label} Len: {width} Check: {check:4} Weight: 1.00"
    yield from ("", "//", "")
    for block in _blocks(rows, 50):
        for label, piece in zip(labels, block, strict=True):
            yield label + " ".join(piece[start : start + 10] for start in range(0, len(piece), 10))
        yield ""


RENDERERS: dict[str, Callable[[Alignment, Placer], Iterator[str]]] = {
    "fasta": _fasta,
    "clustal": _clustal,
    "stockholm": _stockholm,
    "phylip": _phylip,
    "nexus": _nexus,
    "nexus-exact": _exact_nexus,
    "msf": _msf,
    "a2m": _a2m,
    "a3m": partial(_a2m, filler=""),
}


def conservation(alignment: Alignment) -> str:
    """Return a star for each column in which all rows have the same known residue."""
    alphabet = alphabet_of(alignment.molecule)
    first = alphabet.encode(alignment.records[0].letters)
    same = first < len(alphabet.standard)
    for row in alignment.values():
        same &= alphabet.encode(row) == first
    return np.where(same, b"*", b" ").tobytes().decode()


def _padded(labels: Sequence[str]) -> list[str]:
    """Pad by bytes, as HMMER counts, and to at least ten, which suits strict PHYLIP too."""
    sizes = [len(label.encode()) for label in labels]
    width = max(10, max(sizes) + 2)
    return [label + " " * (width - size) for label, size in zip(labels, sizes, strict=True)]


def _blocks(rows: Sequence[str], width: int) -> Iterator[list[str]]:
    for start in range(0, len(rows[0]), width):
        yield [row[start : start + width] for row in rows]


def _tenths(thousandths: Ints | Doubles) -> Codes:
    """HMMER's code for a probability: the nearest tenth, with a star for ten."""
    return _TENTHS.take(np.clip((thousandths + 50) // 100, 0, 10).astype(int))
