"""Writes the fixtures of the current format version, once, just before it is released.

    graphalign db up
    python -m tests.store.write_fixtures

Each run is kept as a file, as part of a raw dump of the graph, and as its alignment.
"""

import sys
import tempfile
from contextlib import chdir
from pathlib import Path

import graphalign
from graphalign.store import locate, runfile
from graphalign.store.graph.catalogue import delete_run, list_runs
from tests.store.dumps import PREFIX, dump_graph
from tests.store.graphs import SEQUENCES
from tests.support.commands import succeed
from tests.support.families import related_sequences
from tests.support.files import fasta, named
from tests.support.following import backbone_of
from tests.support.shapes import folder_of, letters_of, same_fold

FOLDER = Path(__file__).resolve().parent / "fixtures" / f"version-{runfile.VERSION}"
SHAPES = named(same_fold(1).values())
INPUTS = {
    "family.fa": fasta(named([*SEQUENCES, SEQUENCES[2]])),
    # The second anchor crosses the first, and is refused.
    "family.anc": "s1 s2 21 25 3 2\ns1 s2 31 3 2 1\n",
    "three.fa": ">s1\nMKVLAAGIWCHYDE\n>s2\nMKVLAGIWCHYDE\n>s3\nMRVLAAGLWCYDE\n",
    "sites.csv": "s1,5,9,helix,the first\n",
    "three.nwk": "((s1,s2),s3);\n",
    "given.fa": ">g1\nMKVLAAGIWC-HYDE\n>g2\nMKIL--GIWCAHYDE\n",
    "genes.fa": ">s1\nATGGCTTGGTTTAAACATTGTGATGAATTCGGTCATTAA\n"
    ">s2\nTGGCTTGGTTTAAACATGTGATGAATTCGGTTAGTAA\n",
    "folded.sto": "# STOCKHOLM 1.0\n#=GF ID hairpin\ng1 GGCGCAGAAAUGCGCC\ng2 GGCACAG-AAUGUGCC\n"
    "#=GC SS_cons <<<<<<....>>>>>>\n//\n",
    "hairpins.fa": ">s1\nGGCGCAGCAAAUGCGCC\n>s2\nGCCGCAGAAAUGCGGC\n",
    "crowd.fa": fasta(named(related_sequences(1, 14, 40, substitutions=0.1))),
    "genomes.fa": fasta(named(related_sequences(2, 2, 2100, "dna", substitutions=0.03))),
    "theirs.fa": fasta(named([row.ljust(90, "-") for row in related_sequences(3, 4, 60)])),
    "shaped.fa": fasta(named(letters_of(SHAPES).values())),
}
ANCHORED = "align family.fa --anchors family.anc"
# In order, the commands that make the runs. A run whose pins wait is the parent of another.
COMMANDS = [
    f"{ANCHORED} --neo4j --name {PREFIX}posterior",
    f"pin {PREFIX}posterior s4:5 s5:9",
    f"{ANCHORED} --method mincut --neo4j --name {PREFIX}mincut",
    f"pin {PREFIX}mincut s4:5 s5:9",
    f"ban {PREFIX}mincut s1:41 s2:45",
    f"resume {PREFIX}mincut --name {PREFIX}realigned",
    f"{ANCHORED} --stop-after cuts --neo4j --name {PREFIX}stopped",
    f"align family.fa --method dialign --matrix PAM250 --neo4j --name {PREFIX}dialign",
    f"align three.fa --add-to given.fa --neo4j --name {PREFIX}added",
    f"align three.fa --method exact --gap-open 9 --gap-extend 2 --neo4j --name {PREFIX}exact",
    f"align three.fa --method star --centres 2 --seed 1 --neo4j --name {PREFIX}star",
    f"align three.fa --method tree --tree three.nwk --neo4j --name {PREFIX}tree",
    f"align genes.fa --codon --neo4j --name {PREFIX}frameshifted",
    f"align hairpins.fa --add-to folded.sto --fold --neo4j --name {PREFIX}folded",
    f"align shaped.fa --structures models --neo4j --name {PREFIX}shaped",
    f"pin {PREFIX}shaped s1:10 s2:14",
    f"resume {PREFIX}shaped --name {PREFIX}tied",
    f"align --structures models --features sites.csv --neo4j --name {PREFIX}featured",
    f"align three.fa --language-model esm2-8m --neo4j --name {PREFIX}embedded",
    f"align genomes.fa --neo4j --name {PREFIX}banded",
    f"assess theirs.fa --neo4j --name {PREFIX}assessed",
]


def make_runs():
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        for name, text in INPUTS.items():
            Path(name).write_text(text)
        folder_of(SHAPES, Path("models"))
        for command in COMMANDS:
            succeed(*command.split())
        with backbone_of(4):  # a family that needs followers would swell the repository
            succeed("align", "crowd.fa", "--neo4j", "--name", f"{PREFIX}followed")


def fixture_runs(database):
    return [row for row in list_runs(database) if row["name"].startswith(PREFIX)]


def main():
    if FOLDER.exists():
        sys.exit(f"{FOLDER} exists; remove it only if that version was never released")
    with locate.connect() as database:
        if fixture_runs(database):
            sys.exit(f"the database has runs named {PREFIX}...; use another")
        try:
            make_runs()
            FOLDER.mkdir()
            dump_graph(database, FOLDER / "graph.json.gz")
            for row in fixture_runs(database):
                run, path = graphalign.load(row["name"]), FOLDER / row["name"].removeprefix(PREFIX)
                run.save(path.with_suffix(".galign"))
                if row["stage"] == "complete":
                    run.write(path.with_suffix(".fa"))
            (FOLDER / "frameshifted.events.tsv").unlink()
        finally:
            for row in fixture_runs(database):
                delete_run(database, row["name"])


if __name__ == "__main__":
    main()
