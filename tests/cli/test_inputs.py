"""The files that people bring, from the command line to the alignment."""

import bz2
import gzip
import lzma
import random
import re
import textwrap

import numpy as np
import pytest
from Bio.Seq import reverse_complement

from graphalign.methods import GRAPH_METHODS
from graphalign.store import runfile
from tests.support.commands import fail, succeed
from tests.support.families import mutated, random_letters
from tests.support.files import (
    DNA,
    PROTEINS,
    aligned,
    by_biopython,
    fasta,
    gaps_of,
    named,
    pairs_in,
    rows_in,
    ungapped,
    written,
)

CLEAN = fasta(DNA)


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    out, notes = aligned(tmp_path_factory.mktemp("clean"), CLEAN)
    assert (ungapped(rows_in(out)), notes) == (DNA, [])
    assert "-" in out
    return out


def with_lines(lines_of):
    return fasta({name: "\n".join(lines_of(letters)) for name, letters in DNA.items()})


def as_in_genbank(letters):
    lines = enumerate(textwrap.wrap(letters, 60))
    return [f"{60 * n + 1:9} {' '.join(textwrap.wrap(line, 10))}" for n, line in lines]


SAVED_OTHERWISE = {
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "marked files joined": CLEAN.replace(">", "\ufeff>"),
    "UTF-16": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 big-endian": ("\ufeff" + CLEAN).encode("utf-16-be"),
    "UTF-16 unmarked": CLEAN.encode("utf-16-le"),
    "UTF-32": CLEAN.encode("utf-32"),
    "blank lines": "\n \n" + CLEAN.replace("\n", "\n\n\t\n"),
    "no last newline": CLEAN.rstrip(),
    "Ctrl-Z": CLEAN + "\x1a",
    "wrapped": with_lines(lambda letters: textwrap.wrap(letters, 17)),
    "trailing spaces": with_lines(lambda letters: [letters + " \t"]),
    "indented": textwrap.indent(CLEAN, "  "),
    "gzip": gzip.compress(CLEAN.encode()),
    "gzip in members": gzip.compress(CLEAN[:99].encode()) + gzip.compress(CLEAN[99:].encode()),
    "gzip twice": gzip.compress(gzip.compress(CLEAN.encode())),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz of UTF-16": lzma.compress(CLEAN.encode("utf-16")),
}
WITH_EXTRAS = {
    "title": "My sequences, 3 May\n\n" + CLEAN,
    "title like Clustal's": "CLUSTAL input\n" + CLEAN,
    "title like PHYLIP's": "5 150\n" + CLEAN,
    "title like FASTQ's": "@lab\n" + CLEAN,
    "ruled title": "Globins\n" + "-" * 30 + "\n" + CLEAN,
    "comments": "; one\n;two\n" + CLEAN.replace(">s2\n", ">s2\n; three\n"),
    "GenBank's numbers": with_lines(as_in_genbank),
    "GenBank's frame": with_lines(lambda letters: ["ORIGIN", *as_in_genbank(letters), "//"]),
    "EMBL's numbers": with_lines(lambda letters: [f"     {letters}   {len(letters)}"]),
    "title and numbers": "Pasted\n" + with_lines(as_in_genbank),
}


@pytest.mark.parametrize("kind", SAVED_OTHERWISE)
def test_how_a_file_was_saved_changes_nothing(tmp_path, clean, kind):
    assert aligned(tmp_path, SAVED_OTHERWISE[kind]) == (clean, [])


@pytest.mark.parametrize("kind", WITH_EXTRAS)
def test_titles_comments_and_numbers_get_one_note(tmp_path, clean, kind):
    out, [note] = aligned(tmp_path, WITH_EXTRAS[kind])
    assert out == clean
    assert "ignored" in note


@pytest.mark.parametrize("lines_of", [lambda letters: [letters], as_in_genbank])
def test_a_record_without_its_header_is_no_title(tmp_path, lines_of):
    path = written(tmp_path, with_lines(lines_of).removeprefix(">s1\n"))
    assert "line 1: these letters belong to no record" in fail("align", path)


def test_case_is_kept_and_moves_no_column(tmp_path, clean):
    mixed = {name: letters[:50].lower() + letters[50:] for name, letters in DNA.items()}
    rows = rows_in(aligned(tmp_path, mixed)[0])
    assert (ungapped(rows), gaps_of(rows)) == (mixed, gaps_of(rows_in(clean)))


@pytest.mark.parametrize(
    "format_",
    ["fasta", "clustal", "stockholm", "phylip", "phylip-relaxed", "phylip-sequential", "nexus"],
)
def test_an_alignment_is_realigned(tmp_path, clean, format_):
    other = {name: letters.rjust(200, "-") for name, letters in DNA.items()}
    out, [note] = aligned(tmp_path, by_biopython(other, format_))
    assert out == clean
    assert f"read as {format_.split('-')[0]}, and removed the gaps" in note.lower()


@pytest.mark.parametrize("format_", ["clustal", "stockholm", "phylip", "nexus", "msf"])
def test_our_own_output_is_input(tmp_path, clean, format_):
    out, [note] = aligned(tmp_path, aligned(tmp_path, CLEAN, "--format", format_)[0])
    assert out == clean
    assert format_ in note.lower().partition("read as")[2]


@pytest.mark.parametrize("format_", ["genbank", "embl", "fastq"])
def test_databank_entries_and_reads_are_input(tmp_path, clean, format_):
    out, [note] = aligned(tmp_path, by_biopython(DNA, format_))
    assert out == clean
    assert note.lower().endswith(f"read as {format_}")


@pytest.mark.parametrize("method", GRAPH_METHODS)
@pytest.mark.parametrize(("family", "rare"), [(PROTEINS, "UOJBZX*?"), (DNA, "RYSWKMBDHVN")])
def test_rare_letters_face_the_letters_that_they_replace(tmp_path, method, family, rare):
    plain = family["s1"]
    odd = list(plain)
    odd[10 : 10 + 6 * len(rare) : 6] = rare
    pair = {"plain": plain, "odd": "".join(odd)}
    assert aligned(tmp_path, pair, "--method", method)[0] == fasta(pair)


def test_uracil_equals_thymine(tmp_path, clean):
    mixed = DNA | {name: DNA[name].replace("T", "U") for name in ("s2", "s3")}
    rows = rows_in(aligned(tmp_path, mixed)[0])
    assert (ungapped(rows), gaps_of(rows)) == (mixed, gaps_of(rows_in(clean)))


@pytest.mark.parametrize(
    ("sequences", "molecule", "other"),
    [
        (["N" * 80 + "ACGTTGCAGT", "ACGTTGCAGT" + "N" * 70], "dna", "protein"),
        (["ACGTRYACGTKMACGTSW", "ACGTRYACGTKMACGT"], "dna", "protein"),
        (["GAGAGTCAGGAGCATGAEGAGTCL", "GAGAGTCAGAGCAGAGAGTC"], "protein", "dna"),
    ],
)
def test_a_doubtful_type_is_reported_and_can_be_overridden(tmp_path, sequences, molecule, other):
    save = tmp_path / "run.galign"
    notes = aligned(tmp_path, named(sequences), "--save", save)[1]
    assert f"taken for {molecule}; if that is wrong, give --type" in notes[0].lower()
    assert runfile.load(save).family.molecule == molecule
    aligned(tmp_path, named(sequences), "--save", save, "--type", other)
    assert runfile.load(save).family.molecule == other


@pytest.mark.parametrize(
    ("family", "odd", "message"),
    [(DNA, PROTEINS, "protein (odd) with DNA"), (PROTEINS, DNA, "DNA or RNA (odd) with protein")],
)
def test_a_mixture_is_refused_by_name(tmp_path, family, odd, message):
    mixture = family | {"odd": odd["s1"]}
    assert message in fail("align", written(tmp_path, mixture))
    assert ungapped(rows_in(aligned(tmp_path, mixture, "--type", "protein")[0])) == mixture


def test_one_typo_does_not_make_dna_a_protein(tmp_path):
    [warning] = aligned(tmp_path, DNA | {"s2": DNA["s2"] + "E"})[1]
    assert warning.endswith("scored as N, in s2")


@pytest.mark.parametrize(
    ("stray", "code"),
    [
        *[("\u0410", "0410"), ("\u2013", "2013")],
        *[("\udce9", "00E9"), ("\x1b", "001B"), ("7", "0037"), (">", "003E"), ("\x85", "0085")],
    ],
)
def test_a_stray_character_is_located(tmp_path, stray, code):
    path = written(tmp_path, f">a\nACGT\n\n>b\nACG{stray}T\n")
    assert f"{path}, line 5, column 4: U+{code}" in fail("align", path)


def test_a_reversed_record_gets_a_warning_or_is_flipped(tmp_path, clean):
    family = DNA | {"s3": reverse_complement(DNA["s3"])}
    out, notes = aligned(tmp_path, family)
    assert ungapped(rows_in(out)) == family
    assert re.search("warning: .* reverse strand: s3; --adjust-direction", notes[0])
    out, [note] = aligned(tmp_path, family, "--adjust-direction")
    assert out == clean
    assert note.endswith("reverse-complemented s3")


def test_an_anchor_file_of_dialigns_is_obeyed(tmp_path):
    anchors = written(tmp_path, "   3 1    21   2 4  23.45345   \r\n", "in.anc")
    rows = rows_in(aligned(tmp_path, DNA, "--anchors", anchors)[0])
    columns = {name: [m.start() for m in re.finditer(r"\w", row)] for name, row in rows.items()}
    assert columns["s3"][20:24] == columns["s1"][1:5]


def test_two_records_with_one_name(tmp_path):
    family = [("twin a", DNA["s1"]), ("twin b", DNA["s2"]), ("other", DNA["s3"])]
    save = tmp_path / "run.galign"
    out, [warning] = aligned(tmp_path, family, "--save", save)
    assert [(header, row.replace("-", "")) for header, row in pairs_in(out)] == family
    assert re.search("warning: .*share a name.*twin_1, twin_2", warning)
    assert "call them twin_1, twin_2" in fail("explain", save, "twin:3")
    assert "twin_2" in succeed("explain", save, "twin_2:3")


def test_an_empty_record_is_a_row_of_gaps(tmp_path, clean):
    out, [warning] = aligned(tmp_path, {"void": ""} | DNA)
    assert out == fasta({"void": "-" * len(rows_in(clean)["s1"])}) + clean
    assert re.search("warning: .*no residues.*void", warning)


def test_one_sequence_is_written_back(tmp_path):
    assert aligned(tmp_path, ">only one\nMKVlaE\n") == (">only one\nMKVlaE\n", [])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b" \n\n", "is empty"),
        (b">a\n>b\n--\n", "no sequences"),
        (b"Dear colleague,\nhere they are.\n", "no sequences"),
        (random.Random(1).randbytes(4000), "binary"),
        (b"PK\x03\x04\x14\0", "zip archive"),
        (gzip.compress(CLEAN.encode())[:-20], "cut-off gzip"),
        (gzip.compress(CLEAN.encode())[:-8] + bytes(8), "damaged gzip"),
        (bz2.compress(CLEAN.encode())[:-20], "cut-off bzip2"),
        (lzma.compress(CLEAN.encode())[:-20], "cut-off xz"),
        (CLEAN.encode("utf-16")[:-1], "cut-off or damaged UTF-16"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unusable_file_gets_one_line_and_no_output(tmp_path, content, cause):
    path = written(tmp_path, content)
    assert cause in fail("align", path, "-o", tmp_path / "out.fa")
    assert list(tmp_path.iterdir()) == [path]


def test_a_missing_file_and_a_folder(tmp_path):
    assert "No such file" in fail("align", tmp_path / "none.fa", "-o", tmp_path / "out.fa")
    assert "is a folder" in fail("align", tmp_path, "-o", tmp_path / "out.fa")
    assert not list(tmp_path.iterdir())


def test_identical_sequences_get_identical_rows(tmp_path):
    family = named([PROTEINS["s1"]] * 3000)
    assert aligned(tmp_path, family, "--trim")[0] == fasta(family)


def test_thousands_of_nearly_identical_sequences(tmp_path):
    rng = np.random.default_rng(3)
    variants = [mutated(rng, DNA["s1"], "dna", 0.01, 0) for _ in range(40)]
    family = named(rng.choice(variants, 2000).tolist())
    rows = rows_in(aligned(tmp_path, family)[0])
    assert (ungapped(rows), len(set(rows.values()))) == (family, len(set(variants)))


def test_a_tiny_exact_match_is_found(tmp_path):
    out = aligned(tmp_path, {"a": "AC", "b": "TTACGG"})[0]
    assert rows_in(out) == {"a": "--AC--", "b": "TTACGG"}


@pytest.mark.parametrize("method", GRAPH_METHODS)
@pytest.mark.parametrize("unit", ["A", "AC", "CAG", "PQ"])
def test_pure_repeats(tmp_path, method, unit):
    family = named([unit * 30, unit * 41, unit * 25])
    rows = rows_in(aligned(tmp_path, family, "--method", method)[0])
    assert ungapped(rows) == family
    assert all(len(set(column) - {"-"}) == 1 for column in zip(*rows.values(), strict=True))


def test_a_sequence_that_matches_nothing_is_named(tmp_path):
    family = PROTEINS | {"stranger": "W" * 40}
    out, [note] = aligned(tmp_path, family)
    assert ungapped(rows_in(out)) == family
    assert note.endswith("with the rest: stranger")


def test_nothing_alignable_gets_a_note(tmp_path):
    out, [note] = aligned(tmp_path, {"a": "W" * 20, "b": "P" * 20}, "--case", "aligned")
    assert ungapped(rows_in(out)) == {"a": "w" * 20, "b": "p" * 20}
    assert "nothing was alignable" in note


@pytest.mark.parametrize("method", GRAPH_METHODS)
def test_order_and_threads_move_no_column(tmp_path, method):
    stranger = random_letters(np.random.default_rng(1), 60, "dna")
    family = DNA | {"s2": reverse_complement(DNA["s2"]), "copy": DNA["s1"], "stranger": stranger}
    options = "--method", method, "--adjust-direction", "--threads"
    rows = rows_in(aligned(tmp_path, family, *options, 1)[0])
    backwards = rows_in(aligned(tmp_path, list(family.items())[::-1], *options, 3)[0])
    assert backwards == rows
    assert list(backwards) == list(family)[::-1]
