"""The queries on columns, features and shared sequences give what Python works out."""

import json
import secrets
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import pytest

import graphalign as library
from graphalign.runtime.workers import no_progress
from graphalign.store.connection import Connection
from graphalign.store.graph.catalogue import delete_run
from graphalign.store.graph.pushing import push
from tests.support.commands import fail, graphalign, succeed
from tests.support.families import related_sequences
from tests.support.files import written

SHARED = "MATCH (s:SharedSequence {letters: $letters}) RETURN count(s) AS n"


@pytest.fixture(params=[(), ("--no-evidence",)], ids=["whole", "light"])
def runs(request, database, run_name, tmp_path):
    """Two families with three sequences in common, under other names, and none with other tests."""
    tail = "".join(secrets.choice("ACDEFGHIKLMNPQRSTVWY") for _ in range(8))
    rows = [row + tail for row in related_sequences(5, 9, 90, substitutions=0.35)]
    first = {f"a{n} {n + 11}-{n + 10 + len(row)}": row for n, row in enumerate(rows[:6])}
    first["stranger"] = related_sequences(77, 1, 90)[0][:-1] + tail[::-1]
    second = {f"b{n}": row for n, row in enumerate(rows[3:])}
    table = written(
        tmp_path, "a0,30,33,site,binds\na3,20,200,domain\nb0,9,12,turn\nb5,20,60,helix", "f.csv"
    )
    (folder := tmp_path / "runs").mkdir()
    for name, family, method in (("a", first, "posterior"), ("b", second, "mincut")):
        library.align(family, method, features=table).save(folder / f"{run_name}-{name}.galign")
    succeed("db", "push", folder, *request.param)
    return {path.stem: library.load(path) for path in sorted(folder.iterdir())}


def ask(query, run=None, **values):
    options = [word for key, value in values.items() for word in ("-p", f"{key}={value}")]
    rows = json.loads(
        succeed("db", "query", query, *(["--run", run] if run else []), *options, "--json")
    )
    assert all(row.pop("picture") for row in rows)
    return rows


def letters(result, name):
    return result.alignment[name].replace("-", "")


def known(runs, residues):
    """Return the features of these residues in any run."""
    return {
        (*map(int, (place.split(":")[1].split("-") * 2)[:2]), kind, note)
        for result in runs.values()
        for name, _, _, kind, note, _, place in zip(*result.table("features").values(), strict=True)
        if letters(result, name) == residues
    }


def counterparts(runs, result, site, least=1):
    return [
        row | {"features": sorted(features), "confidence": min(row["confidence"], least)}
        for row in result.map(site)
        if row["position"]
        for found in [known(runs, letters(result, row["sequence"]))]
        for features in [
            [
                kind + f" ({note})" * bool(note)
                for a, b, kind, note in found
                if a <= row["position"] <= b
            ]
        ]
    ]


def test_residues_are_followed_across_runs(runs):
    (a, first), (b, second) = runs.items()
    held = [
        (row["run"], row["sequence"])
        for row in ask("holders", sequence=letters(first, "a3").lower())
    ]
    assert held == [(a, "a3"), (b, "b0")]
    assert {a, b} <= {row["run"] for row in ask("holders", sequence="a3")}
    for at in range(1, 80, 9):
        assert json.loads(succeed("map", a, f"a3:{at}", "--json")) == first.map(f"a3:{at}")
        assert ask("counterparts", a, site=f"a3@{at + 13}") == [
            {"run": name, "column": result.alignment.column_of(site), **row}
            for name, result, site in ((a, first, f"a3:{at}"), (b, second, f"b0:{at}"))
            for row in counterparts(runs, result, site)
        ]
        ways = [
            (
                min(row["confidence"], second.confidence[f"b{n}"][row["position"] - 1]),
                -n,
                row["position"],
            )
            for n, row in enumerate(first.map(f"a0:{at}")[3:6])
            if row["position"]
        ]
        found = ask("bridge", a, site=f"a0:{at}", other_run=b)
        assert bool(found) == bool(ways)
        for sure, n, position in sorted(ways)[-1:]:
            way = {
                "through": f"a{3 - n}:{position}",
                "column": second.alignment.column_of(f"b{-n}:{position}"),
            }
            assert found == [
                way | row for row in counterparts(runs, second, f"b{-n}:{position}", sure)
            ]


def test_columns_are_judged_as_in_python(runs):
    (a, first), (b, second) = runs.items()

    def columns(result, name):
        return [at + 1 for at, letter in enumerate(result.alignment[name]) if letter != "-"]

    places = [
        p
        for n in range(3)
        for p in zip(columns(first, f"a{n + 3}"), columns(second, f"b{n}"), strict=True)
    ]
    parted, joined = Counter(), Counter()
    for (here, there), (our, their) in combinations(places, 2):
        parted[here] += here == our and there != their
        joined.update([here, our] * (here != our and there == their))
    expected = sorted((-count, column) for column, count in (parted + joined).items())[:20]
    found = ask("disagreements", a, other_run=b)
    assert (
        [(r["column"], r["parted"], r["joined"]) for r in found]
        == [(c, parted[c], joined[c]) for _, c in expected]
        != []
    )
    assert (
        json.loads(
            succeed("db", "query", "disagreements", "--run", a, "-p", f"other_run={a}", "--json")
        )
        == []
    )

    table, explained, weak = second.table("columns"), set(), []
    for name in second.alignment:
        for start, end, kind, _ in known(runs, letters(second, name)):
            own = columns(second, name)[start - 1 : end]
            explained.update(own if 2 * len(own) < len(letters(second, name)) else ())
            weak.append(
                (name, start, end, kind, sum(table["confidence"][c - 1] < 0.5 for c in own))
            )
    shares = [
        max(Counter(filter(str.isalpha, cells)).values()) / 6
        for cells in zip(*second.alignment.values(), strict=True)
    ]
    assert table["conservation"] == pytest.approx(shares, abs=0.001)
    conserved = {at for at, share in enumerate(shares, 1) if share >= 0.9}
    assert {row["column"] for row in ask("unexplained", b)} == conserved - explained != set()
    found = [
        (r["sequence"], r["from"], r["to"], r["kind"], r["doubtful"])
        for r in ask("doubtful-features", b)
    ]
    assert sorted(found) == sorted(each for each in weak if each[-1]) != []


def test_suspects_and_doubts_are_there(runs):
    expected = [
        (name, *list(row.values())[:4])
        for name, result in runs.items()
        for row in result.suspects()
    ]
    assert (
        [tuple(row.values())[:5] for row in ask("suspects") if row["run"] in runs] == expected != []
    )
    for name, result in runs.items():
        assert json.loads(succeed("suspects", name, "--json")) == result.suspects()
        assert [(r["stretch"], r["belongs_with"]) for r in ask("doubts", name)] == [
            d.rival for d in result.doubts(5)
        ]


def test_what_a_user_attached_outlives_the_runs(runs, database):
    (a, first), (b, _) = runs.items()
    succeed("db", "query", "annotate", "--run", a, "-p", "site=a4:5", "-p", "note=mine", "--write")
    delete_run(database, a)
    assert (
        "note (mine)"
        in ask("counterparts", b, site="b1:5")[1]["features"]
        + ask("counterparts", b, site="b1:5")[0]["features"]
    )
    left = [
        database.read(SHARED, letters=letters(first, name))[0]["n"] for name in ("a0", "a3", "a4")
    ]
    delete_run(database, b)
    left += [database.read(SHARED, letters=letters(first, name))[0]["n"] for name in ("a3", "a4")]
    assert left == [0, 1, 1, 0, 1]
    query = "MATCH (f:Feature)-->(s:SharedSequence {letters: $letters}) DETACH DELETE f, s"
    database.write(query, letters=letters(first, "a4"))


@pytest.mark.parametrize("runs", [("--no-evidence",)], indirect=True)
def test_a_light_run_says_what_it_lacks_until_a_full_push(runs, database, tmp_path):
    (a, first), _ = runs.items()
    for command in (
        ("db", "pull", a, "-o", tmp_path / "pulled.galign"),
        ("explain", a, "a0:1"),
        ("resume", a),
        ("pin", a, "a0:1", "a1:1"),
        ("db", "query", "costliest", "--run", a),
    ):
        assert "this needs the evidence" in fail(*command)
    assert not database.read("MATCH (s:Site {graphalign_run: $run}) RETURN s", run=a)
    assert (
        "2 of them from earlier" in graphalign("db", "push", tmp_path / "runs", "--no-evidence").err
    )
    assert "already has a run" in fail(
        "db", "push", tmp_path / "runs" / f"{a[:-1]}b.galign", "--name", a
    )
    mine = "MATCH (c:AlignmentColumn {graphalign_run: $run, id: 3}) "
    database.write(mine + "SET c.mine = 1", run=a)
    succeed("db", "push", tmp_path / "runs")
    assert library.load(a)._run == first._run
    (row,) = database.read(
        mine + "RETURN c.mine AS mine, COUNT { (c)<-[:STANDS_IN]-() } AS n", run=a
    )
    assert row == {"mine": 1, "n": first.table("columns")["residues"][2]}


def test_pushes_at_once_make_no_twins(database, run_name):
    rows = related_sequences(secrets.randbelow(10**9), 12, 40)
    run = library.align({f"s{n}": row for n, row in enumerate(rows)})._run

    def pushed(number):
        with Connection(database.address) as connection:
            push(connection, f"{run_name}-{number}", run, False, no_progress)

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(pushed, range(6)))
    assert [database.read(SHARED, letters=row)[0]["n"] for row in rows] == [1] * 12
    assert len({row["run"] for row in ask("holders", sequence=rows[0])}) == 6


@pytest.mark.parametrize("runs", [("--no-evidence",)], indirect=True)
def test_diff_counts_the_pairs_of_shared_sequences(runs, tmp_path):
    def pairs(result, names):
        sites = result.table("sites")
        places = zip(sites["sequence"], sites["position"], sites["group"], strict=True)
        own = sorted((names.index(name), at, group) for name, at, group in places if name in names)
        return {(one[:2], other[:2]) for one, other in combinations(own, 2) if one[2] == other[2]}

    old, new = map(pairs, runs.values(), (["a3", "a4", "a5"], ["b0", "b1", "b2"]))
    found = json.loads(succeed("diff", *sorted((tmp_path / "runs").iterdir()), "--json"))
    assert (found["kept"], found["lost"], found["gained"]) == (
        len(old & new),
        len(old - new),
        len(new - old),
    )
