"""The values of the default method that are set by hand: one frozen object for each step.

Steps look their object up when they run, and hand it to their kernels. So an experiment replaces
it, as in `tuning.thorough = tuning.thorough._replace(rounds=2)`, and nothing compiles again.
"""

from typing import NamedTuple

_TWENTIETHS = [step / 20 for step in range(19, 3, -1)]


class FirstLook(NamedTuple):
    """The model of the comparison that tells a pair's divergence. It ends with the HMM's steps."""

    divergence: float = 0.75
    transitions: float = 2.0
    short_gap: float = 0.007
    short_extend: float = 0.55
    long_gap: float = 0.0007
    long_extend: float = 0.93
    jump: float = 1e-6
    overhang: float = 0.1
    ragged_end: float = 0.003


class PairModel(NamedTuple):
    """What the fit leaves open."""

    close: float = 0.2  # a divergence. Up to it, the letters say all.
    partial_below: float = 0.7  # of another's length, a sequence is probably partial
    partial_overhang: float = 0.03  # the least weight of its overhangs


class Banding(NamedTuple):
    """When a pair's table is filled only in windows along a chain of landmarks or seeds."""

    largest_protein_table: float = 3e7  # seeds find distant proteins less well than nucleic acids
    largest_nucleotide_table: float = 4e6
    short: int = 1000  # a sequence this short has as few seeds as a protein
    long: int = 1200  # a smaller table with such sides gets a band too,
    rows_per_seed: int = 30  # if its chain is this dense
    landmark: float = 0.9  # the least probability of a match that makes one
    stride: int = 160  # the rows that a window speaks for
    margin: int = 48  # and those that it sees on either side
    most_pairings: int = 4  # a word that pairs up in more ways is a repeat, and says nothing
    largest_in_repeats: float = 1e6  # cells
    largest_leap: float = 1e5  # cells; a larger gap in the chain is searched with shorter words


class Closeness(NamedTuple):
    """The shortest exact match that shows two rows to be close."""

    nucleotide_word: int = 11
    protein_word: int = 6


class Tying(NamedTuple):
    """How a pin spreads to the relatives of its two rows."""

    # The least of each round. A more distant relative is better left to the conditioned evidence.
    identities: tuple[float, ...] = (*_TWENTIETHS, 0.2, 0.2)
    closeness: int = 20  # a tied sequence's vote weighs as this power of its identity
    least_share: float = 0.75  # of its votes


class Effort(NamedTuple):
    """How much work a family gets. The first four say how many rows are compared together."""

    all_pairs: int = 48
    near: int = 8
    far: int = 14
    nearest: int = 4
    rounds: int = 3  # of support. Nucleic acids gain nothing from a third.
    faint: int = 10  # smallest steps. Two matches that are less probable make no path.
    edges_above: float = 0  # a probability, after support
    backbone: float = 1  # a factor on its sites
    voters: int = 6  # for each follower


class Pairing(NamedTuple):
    """Which pairs of a large family are compared."""

    long: int = 5000  # sequences this long align only if they are close, so few partners will do
    of_long: tuple[int, ...] = (12, 4, 5, 2)  # as the first four of an effort
    thinning: int = 4  # from one level of cliques to the next
    overlapping: int = 250_000  # the least correlation of words, in millionths, along a chain
    neighbours: int = 20  # from which the family's rough tree is built
    least_held: float = 0.2  # of a partial sequence's words, beyond chance
    candidates: int = 200  # of the longest sequences
    containers: int = 2  # that a partial one is compared with


class Overlapping(NamedTuple):
    """Where partial sequences lie. Scores are in nats."""

    shift_cost: float = 6.0  # of a step to another diagonal, in a local alignment
    skip_cost: float = 0.15  # of each residue passed over
    most_cost: float = 13.0
    margin: float = 2.0  # beyond the best score that chance would give in the whole family
    least_spanned: float = 0.7  # of an overlap, by the local alignment that implies it
    least_identity: float = 0.45  # beyond chance. Less could as well be a repeated domain.
    least_overhang: int = 15  # residues; whole sequences differ by as much at their ends
    most_contradicted: float = 0.2  # of the significant pairs
    mostly_copies: float = 0.8  # likewise
    near_copy: float = 0.88  # an identity
    fewest_copies: int = 3  # that make a contig


class Support(NamedTuple):
    """The consistency transformation, and the edges that it leaves."""

    own_weight: float = 0.4  # of a pair's own probability, beside that of a third sequence
    redundant_from: float = 0.3  # the identity at which two sequences start to say the same
    sure: float = 0.95  # such a match does not fade
    smallest_step: float = 0.02  # fainter matches lend no support
    smallest_protein_step: float = 0.01
    smallest_kept: float = 0.004
    most_per_site: int = 36  # matches that are kept,
    always_kept: int = 1_000_000  # but at least so many


class Cutting(NamedTuple):
    """Which edges are brought in for minimum cuts."""

    levels: tuple[float, ...] = (0.9, 0.7, 0.5, 0.3)  # an edge takes the first that it reaches
    most_for_all_levels: int = 100  # rows. Among more, later levels link whole runs of columns.
    most_searched: float = 1e7  # edges, by all the cuts of one component


class Refinement(NamedTuple):
    """Realigning part by part, and mending a zone after a pin."""

    growth: float = 1.15  # since the last cluster realigned within, or a ladder costs the square
    margin: int = 6  # residues beside a pin, among which the gaps that a shift needs can go
    inertia: int = 100  # what an edge there gains by being aligned already


class Tidying(NamedTuple):
    """Placing the gaps of close relatives."""

    gap_open: int = 600  # a gap of l residues costs the less of open + l extend, and long
    gap_extend: int = 10
    long_gap: int = 1500
    shared_gap: int = 240  # off each end of a gap that a fixed row has too: it is no new event
    clip: int = 350  # to leave the end of a row unaligned
    match: int = 100
    mismatch: int = -200
    protein_match: int = 150
    protein_similar: int = -50
    protein_mismatch: int = -150
    drop_off: int = 8  # a gap slides until mismatches, at 2 each, outweigh the matches by this
    rounds: int = 4  # a gap that was in pieces may slide further once it is whole
    margin: int = 12  # columns on either side of where a gap could slide
    largest_stretch: float = 3e7  # rows times columns
    diverged: float = 0.1  # with more unequal pairs left, the fewest changes are a poor guide
    slack: int = 16  # columns that a residue may move, beyond those that its row's gaps give it
    widest_band: int = 768  # cells for each column of a row, so that time grows with the length
    least_kept: float = 0.95  # of the shared words, or gaps would be saved by parting related rows
    deepest: int = 4  # insertions within insertions
    firm_edge: int = 100  # a residue with no edge this heavy in its column is loose


class Rating(NamedTuple):
    """Confidence and doubts, beyond what is fitted."""

    sure: float = 0.75  # a row with too few residues this sure is related to no other
    fewest_sure: int = 12
    least_strength: float = 0.1  # of a lost edge
    least_appeal: float = 0.03  # the product of the shares that two give each other's column
    least_contested: float = 0.65  # the share that a residue gives the two columns together
    most_doubts: int = 100
    alike_by_chance: float = 1.6  # times the identity of random letters, once they are aligned
    deviations: float = 6.0  # beyond that, two rows are of one family


class Replicating(NamedTuple):
    """The noise on the edges' weights."""

    stretch: int = 8  # the columns that share their luck
    noise: float = 0.87  # a standard deviation of logarithms
    power: float = 0.7  # on the weights, which support has made too sure


class Suspicion(NamedTuple):
    """When a row or a stretch is suspect, beyond what is fitted. Scores are in nats."""

    panel: int = 256  # rows
    relatives: int = 12
    inserted: float = 0.4  # what a residue that no relative has adds, of the row's usual score
    least_shortfall: float = 4.0
    gap_open: float = 4.0
    gap_extend: float = 0.2
    unrelated: float = 0.1  # of a typical row's score, and of a nat for each residue
    least_chance: float = 0.4  # of being foreign
    exon: int = 25  # codons. A shorter insertion or deletion is an everyday one.
    domain: int = 80
    most_lacking: float = 0.3


class Backbone(NamedTuple):
    """Which sequences go through the graph."""

    fewest_sites: int = 20_000  # in any case, and more while a row is left that is no near copy
    fewest_rows: int = 3
    near_copy: int = 940  # an identity, in thousandths
    nearest_copy: int = 990  # a family that fits spares only these the graph
    rows: int = 100  # what fits: so many rows, but no fewer or more sites than the next two
    some_sites: int = 60_000
    most_sites: int = 150_000
    most_cells: float = 2.3e8  # its sites times a row's length: the pair tables grow with both
    crowd: int = 150  # among more sequences, followers have nearer leaders, so less will do,
    least_part: float = 0.4  # down to this share
    share: float = 1 / 16  # of a huge family, whose followers take most of the time in any case
    fewer_partners: int = 4  # long sequences have that many times fewer, so more sites fit
    most_sites_of_reads: int = 400_000  # which must be tiled without a break, and have few edges
    longest_read: int = 2000
    unrelated: float = 0.01  # the share of its words that a read has in most others,
    overlapping: float = 0.5  # and in its nearest
    candidates: int = 3000  # drawn evenly from a larger family,
    longest: int = 100  # with so many of its longest
    most_candidate_sites: float = 2e7
    bold_every: int = 4  # such a draw takes the sequence that adds the most residues


class Following(NamedTuple):
    """How a follower's leaders vote."""

    most_leaders: int = 8000
    most_leading_sites: int = 600_000
    cells_per_follower: float = 7e6  # so a long one hears fewer leaders
    fewest_voters: int = 2
    fewest_votes: int = 1_000
    trust_given_up: int = 100  # to keep a leader, and so a segment, going
    own_letter: float = 0.2  # of a site's odds; the rest is its column's
    observed: float = 0.5  # of a column's odds, its letters as they are, not what they may become
    prior_rows: int = 2  # that have the site's own letter, so that a thin column says little
    usual_dissent: float = 0.15  # the share of rows that change column, where gaps are usual
    least_dissent: float = 0.05
    levels: tuple[int, ...] = (300, 550, 750, 900)  # a segment ends where its weight crosses one


class Copying(NamedTuple):
    """How a near copy takes its leader's columns, and how insertions get theirs."""

    least_covered: float = 0.7  # of its known letters, by exact matches, insertions aside
    most_mismatches: int = 4  # between two matches on one diagonal. More may hide two gaps.
    most_free_columns: int = 2000
    loose_end: int = 600  # how far the end of a row may lie from its diagonal
    largest_table: float = 3e7  # a larger hole stays open
    related: float = 0.65  # the least identity
    related_protein: float = 0.45
    unrelated: int = 200  # the weight of residues that only fill columns
    rounds: int = 3
    loosenings: int = 3
    shortest_replacement: int = 30  # a shorter hole that has room is a patch of mismatches
    doubtful: int = 300  # a segment of less weight gives way to a hole that lacks room
    shortest_compared: int = 8  # shorter insertions are alike by chance


class Adding(NamedTuple):
    """Which old rows a newcomer is compared with, and how an assessed row is repaired."""

    fewest_partners: int = 2
    most_partners: int = 32
    budget: float = 2e6  # newcomers times length times partners
    most_pairs_to_merge: int = 1000  # the rows of a second alignment speak for each other
    nearest: int = 4  # always taken; of more partners, half are spread over the distant rows
    following: float = 0.3  # a pin's neighbours on its diagonal go with it while this probable


class Folding(NamedTuple):
    """Base pairs as evidence. With more of either, a wrong fold confirms itself."""

    passes: int = 2
    nats: float = 1.8  # times the share of unequal bases
    hinted: float = 8.0  # how much likelier a pair becomes if all relatives have it


class Scoring(NamedTuple):
    """A cell gains `nats * (agreement - neutral)`."""

    tolerance: float  # Å
    nats: float
    neutral: float
    prior: float  # the weight of imagined neighbours whose agreement is neutral


class Contacts(NamedTuple):
    """Structures as evidence."""

    rounds: int = 3
    radius: float = 13.0  # Å
    least_likely: float = 0.05  # a match that is less probable lends its neighbours nothing
    shape: Scoring = Scoring(1.0, 1.5, 0.55, 1.0)
    contact: Scoring = Scoring(2.3, 11.0, 0.5, 1.0)


first_look = FirstLook()
pair_model = PairModel()
banding = Banding()
closeness = Closeness()
tying = Tying()
thorough = Effort()
fast = Effort(8, 4, 4, 2, rounds=2, faint=20, edges_above=0.02, backbone=0.5, voters=2)
glancing = Effort(10, 4, 5, 2)  # for the first look. With less, partial rows get wrong distances.
pairing = Pairing()
overlapping = Overlapping()
support = Support()
cutting = Cutting()
refinement = Refinement()
tidying = Tidying()
rating = Rating()
replicating = Replicating()
suspicion = Suspicion()
backbone = Backbone()
following = Following()
copying = Copying()
adding = Adding()
folding = Folding()
contacts = Contacts()
