"""The Python interface aligns as the command does, and saves and loads through both stores."""

import pytest
from Bio import SeqIO

import graphalign
from tests.support.commands import EXAMPLES, succeed

PROTEINS = EXAMPLES / "proteins.fa"


def test_a_path_a_mapping_and_biopython_records_give_the_commands_rows():
    with PROTEINS.open() as stream:
        records = list(SeqIO.parse(stream, "fasta"))
    lines = [record.partition("\n") for record in succeed("align", PROTEINS).split(">")[1:]]
    expected = [(header.split()[0], "".join(row.split())) for header, _, row in lines]
    mapping = {record.id: str(record.seq) for record in records}
    for source in (PROTEINS, str(PROTEINS), mapping, records, iter(records)):
        assert list(graphalign.align(source).alignment.items()) == expected


def test_a_saved_run_loads_from_its_file_and_from_neo4j(tmp_path, run_name):
    run, path = graphalign.align(PROTEINS, method="dialign"), tmp_path / "run.galign"
    run.save(path)
    succeed("db", "push", path, "--name", run_name)
    for source in (path, str(path), run_name):
        assert dict(graphalign.load(source).alignment) == dict(run.alignment)


def test_a_missing_run_is_an_input_error(no_server, tmp_path):
    for source in (tmp_path / "absent.galign", "absent"):
        with pytest.raises(graphalign.InputError, match="check the path"):
            graphalign.load(source)
