import gzip
import os
import re
import resource
from itertools import islice, product

import pytest

from graphalign.errors import InputError
from graphalign.formats import lengths, text
from graphalign.formats.lengths import LONGEST_SEQUENCE, long_records
from graphalign.methods import method_of
from graphalign.pipeline import limits
from graphalign.pipeline.limits import require_feasible
from graphalign.pipeline.request import Request
from tests.support.commands import fail, in_subprocess
from tests.support.families import new_run, related_sequences
from tests.support.files import named


def estimate(run):
    return method_of(run).estimate(run)


def words(count, tail=""):
    return ["".join(word) + tail for word in islice(product("ACGT", repeat=8), count)]


def written(folder, sequences):
    path = folder / "family.fa"
    path.write_text("".join(f">s{row}\n{letters}\n" for row, letters in enumerate(sequences)))
    return path


@pytest.mark.parametrize(
    ("module", "limit", "said"),
    [(text, "MOST_RECORDS", "limit of 100 records"), (lengths, "MOST_RESIDUES", "808 residues")],
)
def test_too_large_a_family_is_refused(tmp_path, monkeypatch, module, limit, said):
    assert (text.MOST_RECORDS, text.MOST_BYTES) == (5_000_000, 4 * 2**30)
    monkeypatch.setattr(module, limit, 100)
    family = written(tmp_path, words(101))
    assert re.search(f"{said}.*; split it", fail("align", family, "-o", tmp_path / "out.fa"))
    assert list(tmp_path.iterdir()) == [family]
    with pytest.raises(InputError, match=said):
        Request.of().new_run(named(words(101)))


def test_too_large_a_file_is_refused_unread(tmp_path):
    with (family := tmp_path / "sparse.fa").open("wb") as stream:
        stream.truncate(text.MOST_BYTES + 1)
    assert "more than the limit of 4 GiB" in fail("align", family)


def test_copies_take_little_memory():
    copies = new_run(words(3) * 100, "dna")
    require_feasible(copies)
    assert estimate(copies).memory < 1.01 * estimate(new_run(words(3), "dna")).memory


LAYOUTS = {
    "FASTA": (">a\nACGT\n>b\n", "ACGT" * 15 + "\n", ""),
    "GenBank": ("LOCUS a\nORIGIN\n", "1 " + "acgtacgtac " * 6 + "\n", "//\n"),
    "EMBL": ("ID   a;\nSQ   Sequence\n", "acgtacgtac " * 6 + "60\n", "//\n"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_too_long_a_sequence_is_refused_before_it_is_decoded(tmp_path, monkeypatch, layout, pack):
    head, line, tail = LAYOUTS[layout]
    (family := tmp_path / "long").write_bytes(pack((head + line * 100_000 + tail).encode()))
    monkeypatch.delattr(text, "_decode")
    told = fail("align", family)
    assert "6,000,000 residues is longer than the limit of 2,000,000; align it region" in told


def test_the_limit_counts_residues_in_any_input():
    with pytest.raises(InputError, match="align it region by region"):
        Request.of().new_run({"a": "A" * (LONGEST_SEQUENCE + 1), "b": "ACGT"})
    assert list(long_records(b">a\nAC" + b"-" * LONGEST_SEQUENCE + b"\n>b\nAC")) == [2]


@pytest.mark.parametrize("method", ["mincut", "dialign"])
def test_a_fragment_method_that_would_take_all_day_points_to_the_default(tmp_path, method):
    family = written(tmp_path, words(3, "A" * 1_000_000))
    line = fail("align", family, "--method", method)
    assert re.search(r"compare 3.0e\+12 pairs .* use --method posterior", line)


@pytest.mark.parametrize("method", ["posterior", "mincut"])
def test_memory_is_held_to_what_is_available(method, monkeypatch):
    run = new_run(related_sequences(0), method=method)
    monkeypatch.setattr(limits, "ALWAYS_FITS", 0)
    monkeypatch.setattr(limits, "available_memory", lambda: estimate(run).memory)
    require_feasible(run)
    monkeypatch.setattr(limits, "available_memory", lambda: estimate(run).memory - 1)
    with pytest.raises(InputError, match=r"GB is available; .*split the input") as refusal:
        require_feasible(run)
    assert ("--method posterior" in str(refusal.value)) == (method != "posterior")


def test_a_limit_on_the_process_is_heeded(tmp_path):
    family = written(tmp_path, [row * 2700 for row in related_sequences(0, 3, 700, "dna")])
    outcome = in_subprocess(
        "align",
        family,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9,) * 2),
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
    )
    assert (outcome.returncode, outcome.stdout) == (1, b"")
    free = re.search(rb"need about [\d.]+ GB of memory, and ([\d.]+) GB is", outcome.stderr)
    assert float(free[1]) <= 2


def test_the_estimate_grows_with_the_square_of_a_large_family_only_for_a_published_method():
    small, large = (estimate(new_run(words(n), "dna", method="mincut")) for n in (5000, 10_000))
    assert large.memory / small.memory == pytest.approx(4, rel=0.01)
    small, large = (estimate(Request.of().new_run(named(words(n)))) for n in (5000, 50_000))
    assert large.memory / small.memory < 3
