"""Which reference families share a protein or a domain, and folds that keep them apart.

Each reference alignment becomes a profile, and HMMER searches the sequences of all references with
it. Two families are relatives if either finds the other.
"""

import subprocess
import tempfile
from collections.abc import Sequence
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from graphalign.algorithms.arrays import Flags, Ids
from graphalign.formats.sequences import read_records

MOST_E_VALUE, SEQUENCES_SEARCHED = 0.01, 6


class Folds(NamedTuple):
    fold: Ids  # by family
    is_relative: Flags  # by two families

    @classmethod
    def of(cls, references: Sequence[Path], count: int) -> "Folds":
        """Deal out clusters of families. Those of one domain form them; the others would chain."""
        is_relative = relatives_among(references)
        is_long = np.array([path.parts[-3] == "balibase" for path in references])
        _, cluster = connected_components(is_relative & ~is_long & ~is_long[:, None])
        fold, sizes = np.zeros(len(references), np.int32), np.zeros(count)
        for number in np.argsort(-np.bincount(cluster), kind="stable"):
            fold[cluster == number] = smallest = sizes.argmin()
            sizes[smallest] += np.count_nonzero(cluster == number)
        for family in np.flatnonzero(is_long):
            if (votes := fold[is_relative[family] & ~is_long]).size:
                fold[family] = np.bincount(votes).argmax()
        return cls(fold, is_relative)

    def unrelated_to(self, fold: int) -> Flags:
        """Return the families that a model may see, if it is to be tested on this fold."""
        return ~self.is_relative[self.fold == fold].any(axis=0)


def relatives_among(references: Sequence[Path]) -> Flags:
    """The search takes minutes, so its result is kept."""
    digest = sha256(b"".join(path.read_bytes() for path in references)).hexdigest()
    kept = Path(tempfile.gettempdir(), f"graphalign-relatives-{digest[:16]}.npy")
    if not kept.exists():
        with tempfile.TemporaryDirectory() as folder:
            np.save(kept, _searched(references, Path(folder)))
    return np.load(kept)


def _searched(references: Sequence[Path], folder: Path) -> Flags:
    with (folder / "all.sto").open("w") as alignments, (folder / "all.fa").open("w") as sequences:
        for family, path in enumerate(references):
            rows = [record.letters.upper().replace(".", "-") for record in read_records(path)]
            lines = "".join(f"s{number} {row}\n" for number, row in enumerate(rows))
            alignments.write(f"# STOCKHOLM 1.0\n#=GF ID {family}\n{lines}//\n")
            for row in rows[:: -(-len(rows) // SEQUENCES_SEARCHED)]:
                sequences.write(f">{family}\n{row.replace('-', '')}\n")
    for command in (
        "hmmbuild --amino all.hmm all.sto",
        f"hmmsearch -E {MOST_E_VALUE} --noali --tblout hits all.hmm all.fa",
    ):
        subprocess.run(command.split(), cwd=folder, check=True, stdout=subprocess.DEVNULL)
    found, query = np.loadtxt(folder / "hits", int, usecols=(0, 2)).T
    is_relative = np.eye(len(references), dtype=bool)
    is_relative[found, query] = is_relative[query, found] = True
    return is_relative
