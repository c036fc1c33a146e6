"""Files as earlier releases wrote them. They are never regenerated."""

from pathlib import Path

from tests.support.commands import succeed

FIXTURES = Path(__file__).parent / "fixtures"


def test_a_version_1_file_opens_whole():
    run = FIXTURES / "version-1.galign"
    assert succeed("resume", run) == (FIXTURES / "version-1.fa").read_text()
    assert "hold" in succeed("verify", run)
