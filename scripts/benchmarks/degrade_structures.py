"""Copies a folder with a subfolder of structures for each family, with fewer or worse ones.

python scripts/benchmarks/degrade_structures.py SETS/homstrad/structures half --every 2
python scripts/benchmarks/degrade_structures.py SETS/homstrad/structures noisy --noise 1
"""

import argparse
from pathlib import Path

import gemmi
import numpy as np


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("source", type=Path)
    parser.add_argument("target", type=Path)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="keep every Nth file")
    parser.add_argument("--noise", type=float, default=0, metavar="Å", help="RMS shift of an atom")
    options, rng = parser.parse_args(), np.random.default_rng(0)
    for family in sorted(options.source.iterdir()):
        (folder := options.target / family.name).mkdir(parents=True)
        for path in sorted(family.iterdir())[:: options.every]:
            structure = gemmi.read_structure(str(path))
            for each in structure[0].all():
                each.atom.pos += gemmi.Position(*rng.normal(0, options.noise / 3**0.5, 3))
            structure.write_pdb(str(folder / path.name.removesuffix(".gz")))


if __name__ == "__main__":
    main()
