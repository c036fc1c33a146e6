"""A peer from PyPI as a command for `accuracy.py`: it aligns unwrapped `in` into `out.fa`.

The file `seconds` gets the CPU time of that call, without Python's start and the import.
"""

import sys
import time
from pathlib import Path


def famsa(names: list[bytes], sequences: list[bytes]) -> dict[bytes, bytes]:
    import pyfamsa

    rows = pyfamsa.Aligner(threads=1).align(list(map(pyfamsa.Sequence, names, sequences)))
    return {row.id: row.sequence for row in rows}


def kalign(names: list[bytes], sequences: list[bytes]) -> dict[bytes, bytes]:
    import kalign

    rows = kalign.align([each.decode() for each in sequences], n_threads=1)
    return dict(zip(names, map(str.encode, rows), strict=True))


words = Path("in").read_bytes().split()
align = {"famsa": famsa, "kalign-pypi": kalign}[sys.argv[1]]
align([b"a", b"b"], [b"MKVLE", b"MKVE"])
started = time.process_time()
aligned = align([name[1:] for name in words[::2]], words[1::2])
Path("seconds").write_text(str(time.process_time() - started))
Path("out.fa").write_bytes(b"".join(b">%s\n%s\n" % each for each in aligned.items()))
