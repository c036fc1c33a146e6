import bz2
import csv
import gzip
import io
import lzma
import re
import sys
import tracemalloc
from collections import Counter
from xml.etree import ElementTree

import networkx
import numpy as np
import pytest
from PIL import Image

from graphalign.audit.appearance import FATE_COLOURS
from graphalign.audit.export.graphs import subgraph_of
from graphalign.audit.export.sheets import SHEETS
from graphalign.cli.commands.view import FORMATS, TABLES
from graphalign.errors import ServiceError
from graphalign.formats import output
from graphalign.model.alignment import Alignment
from graphalign.model.colours import residue_colours
from graphalign.model.graph import Fate
from graphalign.model.records import printable
from graphalign.store.graph.schema import EDGE_TYPES
from tests.support.auditing import METHODS
from tests.support.commands import fail, succeed
from tests.support.exploring import AWKWARD_NAMES, awkward_run, eventful_run, site_names, small_run
from tests.support.families import related_sequences, run_method


def table(file, name):
    text = succeed("export", file, "--format", "tsv", "--table", name)
    return list(csv.DictReader(io.StringIO(text), delimiter="\t"))


@pytest.mark.parametrize("method", METHODS)
def test_the_tables_give_back_the_alignment_and_the_edges(saved, method):
    run = eventful_run(method)
    file, alignment, names = saved(run), Alignment.of(run), site_names(run)
    rows = {name: ["-"] * alignment.width for name in alignment}
    for site in table(file, "sites"):
        rows[site["sequence"]][int(site["column"]) - 1] = site["residue"]
    assert {name: "".join(row) for name, row in rows.items()} == dict(alignment)

    edges, decisions = table(file, "edges"), table(file, "decisions")
    assert [f"{e['first_sequence']}:{e['first_position']}" for e in edges] == [
        names[site] for site in run.edges.first
    ]
    assert [round(float(edge["weight"]) * 1000) for edge in edges] == run.edges.weight.tolist()
    assert all((edge["fate"] == "kept") == (edge["decision"] == "") for edge in edges)
    causes = {
        (e["fate"], decisions[int(e["decision"]) - 1]["action"]) for e in edges if e["decision"]
    }
    assert ("refused", "refusal") in causes
    assert {action for fate, action in causes if fate == "cut"} <= {"cut"}
    assert {s["name"]: s["copy_of"] for s in table(file, "sequences") if s["copy_of"]} == {
        "replica": "eight"
    }


def test_a_folder_gets_every_table(saved, tmp_path):
    succeed("export", saved(eventful_run("mincut")), "-o", f"{tmp_path}/tables/")
    assert {path.stem for path in (tmp_path / "tables").iterdir()} == set(SHEETS) == set(TABLES)


def test_no_cell_is_a_formula_or_holds_a_control_character(saved):
    names = [row["name"] for row in table(saved(awkward_run()), "sequences")]
    assert {name.removeprefix("'") for name in names} == set(map(printable, AWKWARD_NAMES))
    assert "'=SUM(A1)" in names
    for name in TABLES:
        cells = [cell for row in table(saved(awkward_run()), name) for cell in row.values()]
        assert not any(cell.startswith(tuple("=+-@")) or not cell.isprintable() for cell in cells)


@pytest.mark.parametrize("method", METHODS)
def test_networkx_reads_the_graph(saved, method):
    run = eventful_run(method)
    text = succeed("export", saved(run), "--format", "graphml")
    graph, names = networkx.parse_graphml(text, force_multigraph=True), site_names(run)
    assert [label for _, label in graph.nodes(data="label")] == names[: len(run.sites)]
    assert Counter((frozenset(edge[:2]), edge[2]) for edge in graph.edges(data="fate")) == Counter(
        (frozenset({f"s{a + 1}", f"s{b + 1}"}), Fate(fate).name.lower())
        for a, b, fate in zip(run.edges.first, run.edges.second, run.edges.fate, strict=True)
    )


def test_a_region_of_the_graph_is_the_subgraph_of_its_sites(saved):
    export = "export", saved(awkward_run()), "--format", "graphml"
    whole = networkx.parse_graphml(succeed(*export))
    assert {name for _, name in whole.nodes(data="sequence")} == set(map(printable, AWKWARD_NAMES))
    names = [option for name in AWKWARD_NAMES[:3] for option in ("--sequence", name)]
    part = networkx.parse_graphml(succeed(*export, "--columns", "21-50", *names))
    expected = whole.subgraph(
        node
        for node, site in whole.nodes(data=True)
        if 21 <= site["column"] <= 50 and site["sequence"] in AWKWARD_NAMES[:3]
    )
    assert set(part) == set(expected)
    assert part.number_of_edges() == expected.number_of_edges() > 0


@pytest.mark.parametrize("method", METHODS)
def test_the_fragment_listing_says_which_fragments_are_in_the_alignment(saved, method):
    run = eventful_run(method)
    lines = succeed("export", saved(run), "--format", "fragments").splitlines()
    alignment = Alignment.of(run, "aligned")
    assert lines[3].split() == [
        "seq_len:",
        *(str(len(r.letters)) for r in run.family.input_records),
    ]
    assert lines[4].split() == ["sequences:", *alignment]
    layout = r" *\d+\) seq: +(\d+) +(\d+)  beg: +(\d+) +(\d+) len: +(\d+) wgt: +[\d.]+ olw: +[\d.]+"
    columns = [[c for c, letter in enumerate(row) if letter != "-"] for row in alignment.values()]
    rows, verdicts = list(alignment.values()), set()
    for line in lines[6:]:
        *numbers, verdict = re.fullmatch(rf"{layout} it: \d+ (cons|incons) +", line).groups()
        one, other, here, there, length = map(int, numbers)
        pairs = zip(columns[one - 1][here - 1 :], columns[other - 1][there - 1 :], strict=False)
        aligned = [a == b and (rows[one - 1][a] + rows[other - 1][b]).isupper() for a, b in pairs]
        assert one < other
        assert all(aligned[:length]) == (verdict == "cons")
        verdicts.add(verdict)
    assert (len(lines[6:]), verdicts) == (len(run.fragments), {"cons", "incons"})


@pytest.mark.parametrize(("suffix", "codec"), [("gz", gzip), ("bz2", bz2), ("xz", lzma)])
def test_an_export_is_compressed_as_its_name_says(saved, tmp_path, monkeypatch, suffix, codec):
    monkeypatch.setattr(output, "_CHUNK", 20_000)
    file, target = saved(small_run("mincut")), tmp_path / f"graph.graphml.{suffix}"
    succeed("export", file, "-o", target)
    plain = succeed("export", file, "--format", "graphml")
    assert len(plain) > 60_000
    assert codec.decompress(target.read_bytes()).decode() == plain


def test_jalview_rows_have_a_value_for_each_column(saved):
    run = eventful_run("mincut")
    lines = succeed("export", saved(run), "--format", "jalview-annotations").splitlines()
    fields = [line.split("\t") for line in lines if line.startswith("BAR_GRAPH")]
    bars = {label: list(map(float, values.split("|"))) for _, label, _, values in fields}
    assert lines[0] == "JALVIEW_ANNOTATION"
    assert {len(values) for values in bars.values()} == {Alignment.of(run).width}
    assert sum(bars["Cut edges"]) == 2 * np.sum(run.edges.fate == Fate.CUT) > 0


def test_jalview_and_explain_count_copies_as_the_confidence_table_does(saved, tmp_path):
    file, tsv = saved(eventful_run("mincut")), tmp_path / "confidence.tsv"
    succeed("resume", file, "--confidence", tsv)
    rows = [line.split("\t") for line in tsv.read_text().splitlines()[1:]]
    bars = succeed("export", file, "--format", "jalview-annotations").splitlines()[1]
    heights = bars.split("\t")[-1].split("|")
    assert [heights[int(row[3]) - 1] for row in rows] == [row[6] for row in rows]
    features = succeed("export", file, "--format", "jalview-features")
    scores = re.findall(r"\t(?:confidence|unaligned)\t(.*)", features)
    assert sorted(scores) == sorted(row[5] for row in rows)
    name, position, *_, shown, _ = next(r for r in rows if r[0] == "replica" and r[5] < "1")
    answer = succeed("explain", file, f"{name}:{position}")
    assert f"is shown as {float(shown):g}." in answer


def test_jalview_features_go_by_row_and_by_jalviews_numbering(saved):
    run = awkward_run()
    text = succeed("export", saved(run), "--format", "jalview-features")
    features = [line.split("\t") for line in text.splitlines() if line.count("\t") == 6]
    family, cut = run.family, run.edges.take(run.edges.fate == Fate.CUT)
    places = [(family.rows[family.sequence_of[s]], family.position_of[s]) for s in cut.first]
    places += [(family.rows[family.sequence_of[s]], family.position_of[s]) for s in cut.second]
    assert {(int(f[2]), int(f[3])) for f in features if f[5] == "cut"} == {
        (row, position + (11 if "/11-80" in AWKWARD_NAMES[row] else 1)) for row, position in places
    }
    assert "<" not in text


def test_jalview_files_count_bases_where_codons_were_aligned(tmp_path):
    (tmp_path / "in.fa").write_text(">a\nATGAAAGTTCTGTGGCAT\n>b\nATGAAAGTTTGGCAT\n")
    file = tmp_path / "run.galign"
    row = succeed("align", tmp_path / "in.fa", "--codon", "--save", file).split()[1]
    bars = succeed("export", file, "--format", "jalview-annotations").splitlines()[1]
    assert len(bars.split("|")) == len(row)
    assert "\t0\t16\t18\t" in succeed("export", file, "--format", "jalview-features")


def test_an_svg_figure_holds_names_as_text(saved):
    svg = ElementTree.fromstring(succeed("export", saved(awkward_run()), "--format", "svg"))
    texts = {element.text for element in svg.iter("{http://www.w3.org/2000/svg}text")}
    assert texts >= {printable(name) for name in AWKWARD_NAMES[1:]}
    assert f"{AWKWARD_NAMES[0][:29]}…" in texts


def test_a_png_figure_shows_residues_and_cuts(saved, tmp_path):
    succeed("export", saved(eventful_run("mincut")), "-o", tmp_path / "figure.png")
    with Image.open(tmp_path / "figure.png") as image:
        drawn = {f"#{bytes(colour[:3]).hex()}" for _, colour in image.getcolors(2**24)}
    assert drawn >= {FATE_COLOURS[Fate.CUT], *residue_colours("protein").values()}


def test_a_png_figure_takes_no_array_as_large_as_its_pixels(saved, tmp_path):
    export = "export", saved(eventful_run("mincut")), "-o", tmp_path / "figure.png"
    succeed(*export, "--columns", "1-5")  # loads the modules and the fonts
    tracemalloc.start()
    try:
        succeed(*export)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    with Image.open(tmp_path / "figure.png") as image:
        assert peak < 4 * image.width * image.height


def test_both_stores_give_the_same_bytes(saved, run_name):
    file = saved(eventful_run(METHODS[0]))
    succeed("db", "push", file, "--name", run_name)
    for format_ in sorted(set(FORMATS) - {"newick"}):  # only a run along a tree has that
        options = (
            "--format",
            format_,
            *(("--columns", "30-50") if format_ in ("svg", "png") else ()),
        )
        assert succeed("export", run_name, *options) == succeed("export", file, *options)


def test_a_stopped_run_gives_its_graph_but_no_columns(saved):
    file = saved(run_method(related_sequences(1), "mincut", stop_after="cuts"))
    assert {site["column"] for site in table(file, "sites")} == {""}
    assert networkx.parse_graphml(succeed("export", file, "--format", "graphml")).edges
    for format_ in FORMATS[2:]:
        assert "graphalign resume" in fail("export", file, "--format", format_)


@pytest.mark.parametrize(
    ("options", "status", "remedy"),
    [
        (("--format", "svg", "--columns", "9-2"), 2, "write FROM-TO"),
        (("--format", "svg", "--columns", "9000"), 1, "has columns 1 to"),
        (("--format", "svg", "--sequence", "sevn"), 1, "nearest names: seven"),
        (("--format", "svg", "--table", "sites"), 2, "leave out --table"),
        (("--columns", "1-5"), 2, "leave out --columns"),
        (("-o", "run.galign"), 2, "choose another"),
        (("-o", "no/such/folder.tsv"), 1, "create it"),
    ],
)
def test_bad_options_get_a_remedy(saved, options, status, remedy):
    assert remedy in fail("export", saved(eventful_run("mincut")), *options, status=status)


@pytest.mark.parametrize("method", METHODS)
def test_the_py2neo_subgraph_has_every_site_edge_and_decision(method):
    run = eventful_run(method)
    subgraph = subgraph_of(run)
    labels = Counter(label for node in subgraph.nodes for label in node.labels)
    assert (labels["Site"], labels["Decision"]) == (run.family.site_count, len(run.decisions))
    assert {
        (link["id"], link.start_node["id"], link.end_node["id"], type(link).__name__)
        for link in subgraph.relationships
        if type(link).__name__ in EDGE_TYPES
    } == {
        (edge + 1, run.edges.first[edge] + 1, run.edges.second[edge] + 1, EDGE_TYPES[fate])
        for edge, fate in enumerate(run.edges.fate)
    }


def test_a_missing_extra_names_its_install_command(saved, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    monkeypatch.setitem(sys.modules, "py2neo", None)
    run = eventful_run("mincut")
    assert "pip install 'matplotlib>=" in fail("export", saved(run), "--format", "svg")
    with pytest.raises(ServiceError, match=re.escape("pip install 'py2neo>=")):
        subgraph_of(run)
