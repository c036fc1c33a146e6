import os
import subprocess
import sys

from graphalign.runtime.partial_files import PARTIAL, replacing
from tests.support.commands import in_subprocess
from tests.support.files import DNA, written

WRITER = """
import sys, pathlib
from graphalign.runtime.partial_files import replacing
with replacing(pathlib.Path(sys.argv[1])) as stream:
    stream.write(b"half")
    print(flush=True)
    sys.stdin.read()
"""


def writing(path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    writer = subprocess.Popen([sys.executable, "-c", WRITER, path], **pipes)
    writer.stdout.readline()
    return writer


def test_the_next_write_clears_what_a_killed_one_left_and_spares_a_living_one(tmp_path):
    with writing(tmp_path / "living") as living, writing(tmp_path / "killed") as killed:
        killed.kill()
        killed.wait()
        assert len(list(tmp_path.glob(PARTIAL))) == 2
        in_subprocess("align", written(tmp_path, DNA), "-o", tmp_path / "out.fa", check=True)
        assert len(list(tmp_path.glob(PARTIAL))) == 1
    assert living.returncode == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.fa", "living", "out.fa"]


def test_a_file_from_another_machine_is_cleared_only_when_it_is_old(tmp_path):
    new, old = (tmp_path / PARTIAL.replace("*", f"elsewhere-1-{n}") for n in "ab")
    new.touch()
    old.touch()
    os.utime(old, (0, 0))
    with replacing(tmp_path / "out"):
        pass
    assert list(tmp_path.glob(PARTIAL)) == [new]
