"""Small families as the files that people bring."""

import io

from Bio import AlignIO, SeqIO
from Bio.Align import MultipleSeqAlignment
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord

from tests.support.commands import graphalign
from tests.support.families import related_sequences


def named(sequences):
    return {f"s{row + 1}": letters for row, letters in enumerate(sequences)}


PROTEINS = named(related_sequences(1, 4, 70))
DNA = named(related_sequences(2, 5, 150, "dna", substitutions=0.1, indels=0.02))


def fasta(sequences):
    pairs = sequences.items() if isinstance(sequences, dict) else sequences
    return "".join(f">{header}\n{letters}\n" for header, letters in pairs)


def pairs_in(text):
    """Return the header and row of each record in unwrapped FASTA."""
    lines = text.split("\n")[:-1]
    return [(header[1:], row) for header, row in zip(lines[::2], lines[1::2], strict=True)]


def rows_in(text):
    return dict(pairs_in(text))


def ungapped(rows):
    return {name: row.replace("-", "") for name, row in rows.items()}


def gaps_of(rows):
    return [[letter == "-" for letter in row] for row in rows.values()]


def written(folder, content, name="in.fa"):
    """Write bytes, text, or sequences as FASTA."""
    if not isinstance(content, str | bytes):
        content = fasta(content)
    path = folder / name
    path.write_bytes(
        content.encode(errors="surrogateescape") if isinstance(content, str) else content
    )
    return path


def aligned(folder, content, *options):
    """Align what must be alignable. Return standard output, and the lines of standard error."""
    outcome = graphalign("align", written(folder, content), *options)
    assert outcome.status == 0, outcome.err
    return outcome.out, notes_in(outcome.err)


def notes_in(err):
    return [line for line in err.splitlines() if "compiling kernels" not in line]


def by_biopython(rows, format_, molecule="DNA"):
    """Return the text that Biopython writes for these rows."""
    records = [
        SeqRecord(Seq(row), name, name, "", annotations={"molecule_type": molecule})
        for name, row in rows.items()
    ]
    text = io.StringIO()
    if format_ in ("genbank", "embl", "fastq"):
        for record in records:
            # Qualities that look like the start of a record: > and @.
            record.letter_annotations["phred_quality"] = [29 + 2 * (len(record) % 2)] * len(record)
        SeqIO.write(records, text, format_)
    else:
        AlignIO.write(MultipleSeqAlignment(records), text, format_)
    return text.getvalue()
