"""The examples at the end of each command's help."""

import click

EXAMPLES = {
    "": (
        "align family.fa -o family.aln --save family.galign",
        "doubts family.galign",
        "explain family.galign seq1:42 seq2:40",
    ),
    "align": (
        "align family.fa -o aligned.fa",
        "align family.fa -o family.sto --save family.galign",
        "align genes.fa.gz --codon --adjust-direction -o genes.phy",
        "align family.fa --trim --confidence confidence.tsv -o trimmed.fa",
        "align new.fa --add-to family.sto --keep-length -o grown.sto",
        "align genomes.fa --reference Wuhan-Hu-1 -o calls.vcf",
        "align families/*.fa -o alignments --format clustal",
        "align families -o alignments --save runs --scheduler tcp://127.0.0.1:8786",
        "align three.fa --method exact --gap-open 10 --gap-extend 2",
        "align family.fa --method tree --tree family.nwk",
    ),
    "assess": (
        "assess mafft.fa --trim -o trimmed.fa",
        "assess mafft.fa --save mafft.galign --confidence confidence.tsv -o same.fa",
    ),
    "ban": ("ban family seq1:42 seq2:40", "ban family.galign seq1:42-50 seq2:40-48"),
    "browse": ("browse family", "browse family seq1:42"),
    "compare": ("compare aligned.fa reference.msf",),
    "compile": ("compile",),
    "completion": (
        "completion bash > ~/.local/share/bash-completion/completions/graphalign",
        "completion fish > ~/.config/fish/completions/graphalign.fish",
    ),
    "concat": ("concat alignments --taxon '^(.+?)_' -o genes.phy --partitions genes.nex",),
    "consensus": ("consensus aligned.fa", "consensus large.sto --centres 25 --seed 1 --json"),
    "cuts": ("cuts family.galign", "cuts family.galign --json"),
    "db": (
        "db up",
        "db push family.galign",
        "db push runs --no-evidence",
        "db runs",
        "db pull family -o copy.galign",
        "db down",
    ),
    "diff": ("diff before.galign after.galign",),
    "doubts": ("doubts family.galign", "doubts family.galign --limit 0 --json"),
    "explain": (
        "explain family.galign seq1:42",
        "explain family.galign seq1:42 seq2:40 --json",
        "explain family.galign --decision 7",
    ),
    "export": ("export family.galign --format fragments -o family.frg",),
    "layout": (
        "layout reads.fa",
        "layout reads.fq --min-overlap 40 -o contigs.fa --overlaps graph.tsv",
    ),
    "map": ("map family.galign seq1@292", "map family.galign --features --to seq2 -o seq2.gff3"),
    "pair": (
        "pair two.fa --matrix PAM250 --gap-open 10 --gap-extend 0.5",
        "pair primer.fa genome.fa --mode semiglobal --json",
        "pair family.fa --names seq1 seq2 --mode local -o pair.aln",
        "pair two.fa --edit-distance",
    ),
    "pin": (
        "pin family.galign --doubt 1 3",
        "pin family seq1:42 seq2:43",
        "pin family.galign seq1:42-50 seq2:43-51",
    ),
    "report": ("report family.galign -o family.html",),
    "resume": (
        "resume family.galign -o family.nex",
        "resume family --clean -o clean.fa",
        "resume family.galign --replicates 20 -o replicates",
    ),
    "score": (
        "score aligned.fa --tree family.nwk",
        "score aligned.fa --match 0 --mismatch -1 --gap-open 1 --gap-extend 1 --json",
    ),
    "suspects": ("suspects family.galign", "suspects family.galign --json"),
    "verify": ("verify family.galign",),
}


def attach_examples(root: click.Group) -> None:
    for name, command in {"": root, **root.commands}.items():
        if name in EXAMPLES:
            lines = (f"  graphalign {line}" for line in EXAMPLES[name])
            # Click does not rewrap a paragraph that starts with a backspace.
            command.epilog = "\n".join(["\b", "Examples:", *lines])
