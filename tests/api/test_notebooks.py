"""What a notebook does with a run, in memory."""

import io

import pandas as pd
import pytest
from Bio import SeqIO
from Bio.SeqFeature import SeqFeature, SimpleLocation

import graphalign
from graphalign.formats.choices import TABLES, VIEWS
from tests.support.commands import EXAMPLES

FAMILY = EXAMPLES / "proteins.fa"


@pytest.fixture(scope="module")
def run():
    return graphalign.align(FAMILY)


def test_open_files_and_series_go_in_and_out(run):
    series = pd.Series({name: row.replace("-", "") for name, row in run.alignment.items()})
    for source in (io.StringIO(FAMILY.read_text()), io.BytesIO(FAMILY.read_bytes()), series):
        assert graphalign.align(source).alignment == run.alignment
    run.write(text := io.StringIO(), format="clustal")
    assert graphalign.assess(io.StringIO(text.getvalue())).alignment == run.alignment
    with pytest.raises(graphalign.InputError, match="has no letters"):
        graphalign.align(pd.Series({"a": "MKV", "b": None}))


def test_every_table_makes_a_data_frame(run):
    frames = {name: pd.DataFrame(run.table(name)) for name in {*TABLES, *VIEWS} - {"variants"}}
    assert frames["columns"].residues.sum() == len(frames["sites"])
    assert tuple(frames["columns"].confidence) == run.alignment.column_confidence
    assert list(frames["features"])[:3] == ["sequence", "start", "end"]


def test_slices_keep_their_confidence_and_know_their_residues(run, tmp_path):
    whole, name = run.alignment, list(run.alignment)[2]
    column = whole.column_of(f"{name}:30")
    assert len(whole[name][:column].replace("-", "")) == 30
    part = whole[1:3, column - 3 : column + 3]
    assert part[name] == whole[[name]][name][column - 3 : column + 3]
    assert part.column_confidence == whole.column_confidence[column - 3 : column + 3]
    assert (part.column_of(f"{name}:30"), part.column_of(f"{name}:1")) == (3, None)
    assert "confidence" in part._repr_html_()
    run.write(tmp_path / "trimmed.fa", trim=True)
    assert whole.trimmed() == graphalign.assess(tmp_path / "trimmed.fa").alignment != whole
    truth = EXAMPLES / "proteins.true.fa"
    assert (
        whole.compare(run).tc == 100 > graphalign.compare(run, truth).tc == whole.compare(truth).tc
    )


def test_a_slice_takes_a_row_by_number_and_never_reorders_columns(run):
    whole = run.alignment
    assert whole[1, 2:5] == whole[1:2, 2:5]
    for columns in (slice(None, None, -1), [5, 1], [1, 1]):
        with pytest.raises(graphalign.UsageError, match="left to right"):
            whole[:, columns]


def test_biopython_gets_its_annotations_back():
    with FAMILY.open() as file:
        records = list(SeqIO.parse(file, "fasta"))
    first = records[0]
    first.annotations["organism"], first.letter_annotations["ss"] = "yeast", "H" * len(first)
    first.features = [SeqFeature(SimpleLocation(20, 60), "helix", qualifiers={"mine": ["x"]})]
    run = graphalign.align(iter(records))
    row = (back := run.alignment.to_biopython())[0]
    assert row.annotations["organism"] == "yeast"
    assert row.features[0].qualifiers == {"mine": ["x"]}
    assert row.features[0].extract(row.seq).replace("-", "") == first.seq[20:60]
    assert [sign == "-" for sign in row.letter_annotations["ss"]] == [x == "-" for x in row.seq]
    shares = [share for share in row.letter_annotations["confidence"] if share is not None]
    assert tuple(shares) == run.confidence[first.id]
    assert tuple(back.column_annotations["confidence"]) == run.alignment.column_confidence
    assert first.features[0].location == SimpleLocation(20, 60)
