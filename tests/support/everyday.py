"""Simulated families like those that people align every day, each with its true alignment.

A kind takes a random generator and returns gapped rows. Its rule says what an answer must do.
"""

import re

import numpy as np

from tests.support.families import LETTERS, random_letters

KINDS = {}


def kind(rule, given=0):
    """The first `given` rows are an alignment, to which the rest are added."""

    def register(make):
        KINDS[make.__name__] = make, rule, given
        return make

    return register


def family_of(name, seed):
    rows = KINDS[name][0](np.random.default_rng([seed, *name.encode()]))
    grid = np.array([list(row) for row in rows])
    return ["".join(row) for row in grid[:, (grid != "-").any(axis=0)]]


def changes(rows):
    """Count the pairs of unequal residues in one column, and the gaps within rows."""
    grid = np.array([list(row.upper()) for row in rows])
    counts = np.array([(grid == letter).sum(axis=0) for letter in set(grid.flat) - set("-NX")])
    unequal = (counts.sum(axis=0) ** 2 - (counts**2).sum(axis=0)).sum() // 2
    return int(unequal), sum(len(re.findall(r"\w-+(?=\w)", row)) for row in rows)


def agreement(answer, truth, only_upper_case=False):
    """Return the share of the true pairs that the answer has, and of its pairs that are false."""
    found, true, claimed = [], [], []
    for ours, theirs in zip(answer, truth, strict=True):
        letters = np.array(list(ours))
        known = ~np.isin(np.char.upper(letters[letters != "-"]), ["N", "X"])
        found.append(np.flatnonzero(letters != "-")[known])
        true.append(np.flatnonzero(np.array(list(theirs)) != "-")[known])
        claimed.append(np.char.isupper(letters[found[-1]]) | (not only_upper_case))
    found, true, claimed = map(np.concatenate, (found, true, claimed))

    def pairs(keys):
        counts = np.unique(keys, return_counts=True)[1]
        return int(counts @ (counts - 1)) // 2

    right, said = pairs((found << 32 | true)[claimed]), pairs(found[claimed])
    return right / pairs(true) if pairs(true) else 1, (said - right) / max(said, len(found))


def fewest_changes(answer, truth):
    (mismatches, gaps), (true_mismatches, true_gaps) = changes(answer), changes(truth)
    return mismatches <= true_mismatches and gaps <= true_gaps and agreement(answer, truth)[0] > 0.8


def the_truth(answer, truth):
    return [row.upper() for row in answer] == truth


def in_place(answer, truth):
    found, false = agreement(answer, truth)
    return found >= 0.98 and false < 0.02


def rightly_sure(answer, truth):
    found, false = agreement(answer, truth, only_upper_case=True)
    return found >= 0.95 and false < 0.02


def dna(rng, length):
    return random_letters(rng, length, "dna")


def variant(rng, row, rate, molecule="dna"):
    letters, alphabet = np.array(list(row)), LETTERS[molecule]
    for at in np.flatnonzero((rng.random(len(row)) < rate) & (letters != "-")):
        letters[at] = rng.choice(list(alphabet.replace(letters[at], "")))
    return "".join(letters)


def clade(rng, ancestor, count, rate, molecule="dna"):
    """Each row descends from one of those before it."""
    rows = [ancestor]
    for _ in range(count):
        rows.append(variant(rng, rows[rng.integers(len(rows))], rate, molecule))
    return rows[1:]


def without(row, start, stop, filler="-"):
    return row[:start] + filler * (stop - start) + row[stop:]


def only(row, start, stop):
    return without(without(row, 0, start), stop, len(row))


def reads(rng, row, count, length, errors=0.0, molecule="dna"):
    starts = rng.integers(len(row) - length + 1, size=count)
    return [variant(rng, only(row, at, at + length), errors, molecule) for at in starts]


def repeat_alleles(rng, unit, copies, molecule="dna", flank=60):
    """The flanks end in a letter that cannot continue the repeat."""
    left, right = (random_letters(rng, flank, molecule) for _ in range(2))
    left += next(letter for letter in LETTERS[molecule] if letter != unit[-1])
    right = next(letter for letter in LETTERS[molecule] if letter != unit[0]) + right
    return [left + (unit * n).rjust(len(unit) * max(copies), "-") + right for n in copies]


def some(rng, low, high, count):
    return rng.choice(np.arange(low, high), count, replace=False).tolist()


def alternatives(rng, rows, at, length, owners, molecule="dna"):
    """Give these rows an exon, and the others an unrelated one."""
    exons = [random_letters(rng, length, molecule) for _ in range(2)]
    exons = exons[0] + "-" * length, "-" * length + exons[1]
    return [row[:at] + exons[n in owners] + row[at:] for n, row in enumerate(rows)]


@kind(fewest_changes)
def a_deletion(rng):
    row = dna(rng, 70)
    return [row, without(row, 31, 39)]


@kind(fewest_changes)
def a_deletion_just_before_a_row_ends(rng):
    row = dna(rng, 260)
    return [row, only(row, 4, 260), without(row, 120, 150), only(without(row, 120, 150), 0, 161)]


@kind(fewest_changes)
def transcripts_on_their_gene(rng):
    gene = "".join(f"{dna(rng, 45)}GT{dna(rng, 61)}AG" for _ in range(3))[:-65]
    spliced = without(without(gene, 45, 110), 155, 220)
    return [gene, spliced, without(spliced, 110, 155)]


@kind(the_truth)
def runs_of_one_base(rng):
    return repeat_alleles(rng, "T", some(rng, 6, 34, 9))


@kind(the_truth)
def triplet_repeats(rng):
    return repeat_alleles(rng, "CTG", some(rng, 5, 36, 9))


@kind(the_truth)
def expanded_repeats(rng):
    return repeat_alleles(rng, "GAA", some(rng, 10, 220, 6))


@kind(fewest_changes)
def tails_of_adenine(rng):
    rows = clade(rng, dna(rng, 350), 7, 0.004)
    return [f"{row}G{'A' * n:-<70}" for row, n in zip(rows, some(rng, 0, 70, 7), strict=True)]


@kind(in_place)
def genomes_with_dropouts(rng):
    rows = clade(rng, dna(rng, 2500), 6, 0.001)
    for number in range(1, len(rows)):
        for start in rng.integers(40, 2200, 5):
            rows[number] = without(rows[number], start, start + 250, "N")
    return rows


@kind(in_place)
def amplicons_of_two_regions(rng):
    gene = dna(rng, 340)
    return [gene] + [variant(rng, only(gene, at, at + 90), 0.02) for at in [20, 220] * 14]


@kind(in_place)
def reads_along_a_reference(rng):
    gene = dna(rng, 900)
    return [gene, *reads(rng, gene, 60, 110, 0.01)]


@kind(in_place)
def protein_fragments(rng):
    rows = clade(rng, random_letters(rng, 380), 40, 0.1, "protein")
    return rows[:3] + [reads(rng, row, 1, 85)[0] for row in rows[3:]]


@kind(rightly_sure)
def a_few_reads(rng):
    gene = dna(rng, 700)
    return [gene, *reads(rng, gene, 7, 90)]


@kind(rightly_sure)
def a_domain_that_most_lack(rng):
    rows = clade(rng, random_letters(rng, 280), 18, 0.06, "protein")
    return rows[:3] + [only(row, 0, 180) for row in rows[3:]]


@kind(rightly_sure)
def two_unrelated_sequences(rng):
    return [dna(rng, 350) + "-" * 500, "-" * 350 + dna(rng, 500)]


@kind(rightly_sure)
def one_foreign_exon(rng):
    return alternatives(rng, clade(rng, dna(rng, 450), 7, 0.01), 200, 180, {0})


@kind(the_truth)
def polyglutamine(rng):
    return repeat_alleles(rng, "Q", some(rng, 8, 60, 8), "protein")


@kind(the_truth)
def minisatellites(rng):
    return repeat_alleles(rng, dna(rng, 33), some(rng, 1, 12, 5), flank=100)


@kind(fewest_changes)
def a_tandem_duplication(rng):
    left, unit, right = dna(rng, 150), dna(rng, 72), dna(rng, 150)
    return [left + (unit * n).rjust(144, "-") + right for n in (1, 1, 2, 1)]


@kind(fewest_changes)
def lineages_with_deletions(rng):
    rows = clade(rng, dna(rng, 900), 24, 0.003)
    for start, length in ((100, 6), (330, 3), (560, 9), (700, 27)):
        for number in some(rng, 0, 24, 7):
            rows[number] = without(rows[number], start, start + length)
    return rows


@kind(fewest_changes)
def nested_deletions(rng):
    gene = dna(rng, 400)
    return [gene, *(without(gene, 200 - a, 200 + b) for a, b in rng.integers(1, 40, (10, 2)))]


@kind(fewest_changes)
def isoforms_of_a_protein(rng):
    row = random_letters(rng, 300)
    rows = [row, without(row, 60, 95), without(row, 200, 212), without(row, 60, 212)]
    return [variant(rng, row, 0.01, "protein") for row in rows]


@kind(rightly_sure)
def mutually_exclusive_exons(rng):
    rows = clade(rng, random_letters(rng, 220), 6, 0.02, "protein")
    return alternatives(rng, rows, 110, 45, {0, 3, 4}, "protein")


@kind(fewest_changes)
def reads_with_slips_in_runs(rng):
    parts = [dna(rng, 70) + "C" + base * 8 + "G" for base in "ATAT"]
    gene, rows = "".join(parts) + dna(rng, 70), []
    for _ in range(12):
        run = 80 * rng.integers(4) + 71
        rows.append(only(without(gene, run, run + rng.integers(1, 3)), run - 50, run + 60))
    return [gene, *rows]


@kind(in_place)
def reads_without_a_reference(rng):
    gene = dna(rng, 800)
    starts = np.minimum(np.arange(0, 700, 25) + rng.integers(20, size=28), 700)
    return [variant(rng, only(gene, at, at + 100), 0.01) for at in starts]


@kind(in_place)
def many_reads_without_a_reference(rng):
    return reads(rng, dna(rng, 3000), 400, 120, 0.01)


@kind(in_place)
def many_reads_on_a_long_reference(rng):
    gene = dna(rng, 6000)
    return [gene, *reads(rng, gene, 90, 80, 0.02)]


@kind(in_place)
def two_regions_without_a_reference(rng):
    return amplicons_of_two_regions(rng)[1:]


@kind(in_place)
def noisy_reads(rng):
    gene = dna(rng, 900)
    return [gene, *reads(rng, gene, 30, 150, 0.12)]


@kind(in_place)
def reads_across_two_copies_of_a_repeat(rng):
    repeat = dna(rng, 60)
    gene = dna(rng, 150) + repeat + dna(rng, 200) + repeat + dna(rng, 150)
    return [gene, *reads(rng, gene, 40, 120, 0.005)]


@kind(in_place)
def primers_on_their_genes(rng):
    genes = clade(rng, dna(rng, 600), 4, 0.02)
    return genes + reads(rng, genes[0], 10, 20)


@kind(rightly_sure)
def reads_with_adapters(rng):
    gene, rows = dna(rng, 500), []
    for number, read in enumerate(reads(rng, gene, 8, 120)):
        rows.append(read + "-" * 30 * number + dna(rng, 30) + "-" * 30 * (7 - number))
    return [gene + "-" * 240, *rows]


@kind(rightly_sure)
def a_contaminant(rng):
    return [row + "-" * 400 for row in clade(rng, dna(rng, 400), 6, 0.03)] + [
        "-" * 400 + dna(rng, 400)
    ]


@kind(rightly_sure)
def a_stranger_among_proteins(rng):
    rows = clade(rng, random_letters(rng, 200), 6, 0.1, "protein")
    return [row + "-" * 200 for row in rows] + ["-" * 200 + random_letters(rng, 200)]


@kind(rightly_sure)
def rows_that_are_mostly_masked(rng):
    rows = clade(rng, dna(rng, 600), 10, 0.005)
    return rows[:2] + [without(row, 100, 500, "N") for row in rows[2:]]


@kind(fewest_changes)
def alleles_beside_an_outgroup(rng):
    rows = repeat_alleles(rng, "AC", some(rng, 6, 20, 5), flank=120)
    outgroup = max(rows, key=lambda row: -row.count("-"))
    return [
        *rows,
        variant(rng, outgroup[:110], 0.25)
        + outgroup[110:-110]
        + variant(rng, outgroup[-110:], 0.25),
    ]


@kind(in_place, given=3)
def reads_added_to_genes(rng):
    genes = clade(rng, dna(rng, 900), 3, 0.02)
    return genes + reads(rng, genes[1], 60, 70, 0.01)


@kind(in_place, given=4)
def fragments_added_to_proteins(rng):
    rows = clade(rng, random_letters(rng, 350), 30, 0.1, "protein")
    return rows[:4] + [reads(rng, row, 1, 60)[0] for row in rows[4:]]


@kind(the_truth, given=3)
def alleles_added_to_alleles(rng):
    return repeat_alleles(rng, "CAG", [30, *some(rng, 8, 30, 7)])


@kind(the_truth, given=1)
def longer_alleles_added_to_a_reference(rng):
    return repeat_alleles(rng, "TA", some(rng, 6, 25, 6))


@kind(in_place)
def sparse_reads_on_a_genome(rng):
    genome = dna(rng, 20_000)
    return [genome, *reads(rng, genome, 150, 100, 0.02)]


@kind(in_place)
def deep_tiled_amplicons(rng):
    gene = dna(rng, 700)
    starts = [0, 130, 260, 390, 520] * 40
    return [variant(rng, only(gene, at, at + 180), 0.015) for at in starts]


@kind(in_place)
def many_protein_fragments(rng):
    rows = clade(rng, random_letters(rng, 700), 160, 0.06, "protein")
    return rows[:4] + [reads(rng, row, 1, rng.integers(50, 150))[0] for row in rows[4:]]


@kind(in_place)
def protein_fragments_without_a_whole_one(rng):
    rows = clade(rng, random_letters(rng, 400), 60, 0.06, "protein")
    return [reads(rng, row, 1, 130)[0] for row in rows]


@kind(in_place)
def partial_genes_of_many_species(rng):
    rows = clade(rng, dna(rng, 1200), 70, 0.025)
    return rows[:5] + [reads(rng, row, 1, rng.integers(150, 500))[0] for row in rows[5:]]
