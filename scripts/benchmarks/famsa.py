"""FAMSA as a command for `accuracy.py`: aligns `in`, of one line a sequence, into `out.fa`."""

from pathlib import Path

import pyfamsa

words = Path("in").read_bytes().split()
records = [
    pyfamsa.Sequence(name[1:], row) for name, row in zip(words[::2], words[1::2], strict=True)
]
rows = pyfamsa.Aligner(threads=1).align(records)
Path("out.fa").write_bytes(b"".join(b">%s\n%s\n" % (row.id, row.sequence) for row in rows))
