"""Makes two sets that nothing was fitted on, from the Pfam and Rfam seeds in Debian's examples.

apt-get install hmmer-examples infernal
python scripts/benchmarks/debian_seeds.py FOLDER    # gets pfam-seeds/ and rfam-seeds/
"""

import sys
from pathlib import Path

from graphalign.formats.sequences import read_records

MOST_ROWS = 50
SEEDS = {
    "pfam-seeds": ("hmmer", "Caudal_act LuxC Patched Pkinase RRM_1 SMC_N fn3"),
    "rfam-seeds": ("infernal", "PK-HAV Plant_SRP RNaseP Vault rnaseP-eubact snR75 srp-euk tRNA"),
}

for label, (package, names) in SEEDS.items():
    for name in names.split():
        records = read_records(min(Path("/usr/share/doc", package).rglob(f"{name}.sto*")))
        rows = [r.letters.upper().replace(".", "-") for r in records]
        rows = rows[:: -(-len(rows) // MOST_ROWS)]
        for kind, gap in (("in", ""), ("ref", "-")):
            (folder := Path(sys.argv[1], label, kind)).mkdir(parents=True, exist_ok=True)
            text = "".join(f">s{n}\n{row.replace('-', gap)}\n" for n, row in enumerate(rows))
            (folder / f"{name}.fa").write_text(text)
