import pytest

from graphalign.errors import InputError, UsageError
from graphalign.model.names import Names, unique_names
from graphalign.model.records import Record, printable

HEADERS = ["globin human", "globin mouse", "globin_1", "chr1:5-9", ""]
RECORDS = [Record(header, "ACDE") for header in HEADERS]


def test_shared_names_get_numbers_that_no_other_record_has():
    assert unique_names(RECORDS) == ["globin_2", "globin_3", "globin_1", "chr1:5-9", "unnamed"]


@pytest.mark.parametrize(
    ("site", "residue"),
    [("globin_3:1", (1, 0)), ("globin human:4", (0, 3)), ("chr1:5-9:2", (3, 1))],
)
def test_a_site_is_a_name_or_a_header_and_a_position_from_one(site, residue):
    assert Names(RECORDS).residue(site) == residue


@pytest.mark.parametrize(
    ("site", "error", "message"),
    [
        ("globin:1", InputError, "call them globin_2, globin_3"),
        ("globn_1:1", InputError, "nearest names: globin_1"),
        ("globin_1:0", InputError, "positions 1 to 4"),
        ("globin_1:5", InputError, "positions 1 to 4"),
        ("globin_1", UsageError, "NAME:POSITION"),
        ("globin_1:-1", UsageError, "NAME:POSITION"),
    ],
)
def test_a_bad_site_gets_a_remedy(site, error, message):
    with pytest.raises(error, match=message):
        Names(RECORDS).residue(site)


def test_bytes_that_are_not_utf8_are_read_as_latin1():
    assert Record(b"caf\xe9 noir".decode(errors="surrogateescape"), "").name == "café"


def test_control_characters_are_spelled_out():
    assert printable("é\x1b[2J") == "é\\x1b[2J"
