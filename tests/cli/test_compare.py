"""`graphalign compare`, against its definitions."""

import json
from itertools import combinations

import numpy as np
import pytest

from tests.support.commands import fail, succeed


@pytest.fixture
def files(tmp_path):
    def write(test, reference):
        for name, rows in (("test", test), ("reference", reference)):
            (tmp_path / name).write_text("".join(f">{n}\n{row}\n" for n, row in rows.items()))
        return tmp_path / "test", tmp_path / "reference"

    return write


def random_alignment(rng):
    rows = {}
    for name in "abcd":
        row = [rng.choice(["M", "M", "M", "m"]) for _ in range(12)]
        for _ in range(2):
            row.insert(rng.integers(len(row) + 1), "-")
        rows[name] = "".join(row)
    return rows


def columns(rows, counts):
    """Return each column's set of residues, of those whose letter counts."""
    return [
        {
            (name, len(row[:column].replace("-", "")))
            for name, row in rows.items()
            if counts(row[column])
        }
        for column in range(len(rows["a"]))
    ]


def pairs(sets):
    return {pair for members in sets for pair in combinations(sorted(members), 2)}


@pytest.mark.parametrize("seed", range(10))
def test_the_scores_follow_their_definitions(files, seed):
    rng = np.random.default_rng(seed)
    test, reference = random_alignment(rng), random_alignment(rng)
    core = [column for column in columns(reference, str.isupper) if len(column) > 1]
    placed, claimed = columns(test, str.isalpha), pairs(columns(test, str.isupper))
    shares = {
        "sp": len(pairs(core) & pairs(placed)) / len(pairs(core)),
        "tc": np.mean([any(column <= other for other in placed) for column in core]),
        "precision": len(pairs(core) & claimed) / len(claimed),
        "recall": len(pairs(core) & claimed) / len(pairs(core)),
    }
    scores = json.loads(succeed("compare", *files(test, reference), "--json"))
    assert scores == pytest.approx({name: 100 * share for name, share in shares.items()})


def test_order_extra_rows_and_an_all_lower_case_file_do_not_matter(files):
    test = {"extra": "wwww", "b": "m-kv", "a": "mlkv"}
    report = succeed("compare", *files(test, {"a": "MLKV", "b": ".MKV"}))
    assert report == "SP         66.7\nTC         66.7\nprecision  66.7\nrecall     66.7\n"


@pytest.mark.parametrize(
    ("test", "reference", "message"),
    [
        ({"a": "MK"}, {"a": "MK", "b": "MK"}, "lacks b"),
        ({"a": "MK", "b": "MV"}, {"a": "MK", "b": "MK"}, "b has other residues"),
        ({"a": "MK", "b": "M"}, {"a": "MK", "b": "M-"}, "alignment has rows of different"),
        ({"a": "MK", "b": "M-"}, {"a": "MK", "b": "M"}, "reference has rows of different"),
        ({"a": "M", "b": "M"}, {"a": "M-", "b": "-M"}, "aligns no residues"),
        ({"a": "-", "b": "-"}, {"a": "-", "b": "-"}, "no residues"),
    ],
)
def test_files_that_cannot_be_compared(files, test, reference, message):
    assert message in fail("compare", *files(test, reference))
