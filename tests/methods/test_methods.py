"""Properties of every output."""

import numpy as np
import pytest

from graphalign.algorithms.arrays import NONE
from graphalign.methods import GRAPH_METHODS
from graphalign.model.decisions import Action
from graphalign.model.graph import EVIDENCE_ROUND, Fate
from graphalign.model.settings import STOPS
from graphalign.model.substitutions import builtin_matrix
from tests.support.families import (
    continued,
    random_letters,
    records_of,
    related_sequences,
    run_method,
    tangled_sequences,
)
from tests.support.oracles import is_consistent, pairs_of
from tests.support.properties import aligned_pairs, check_case, check_run, rows_of

each_method = pytest.mark.parametrize("method", GRAPH_METHODS)
each_fragment_method = pytest.mark.parametrize("method", ["dialign", "mincut"])

FRAGMENT_OPTIONS = [
    {},
    {"weights": "dialign1"},
    {"weights": "sum"},
    {"match": 2, "mismatch": -1.5, "fragment_penalty": 3},
    {"threshold": 4},
    {"max_fragment_length": 8},
    {"overlap_weights": False},
]
ODD_FAMILIES = {
    "single": ["ACGTTGCA"],
    "single empty": [""],
    "all empty": ["", ""],
    "one empty": ["ACGTTGCAGGCTAATC", "", "ACGTTGCAGCTAATC"],
    "one letter": ["A", "C", "G"],
    "one letter and more": ["G", "ACGTTGCAGGCTAATC", "ACGTTGCAGCTAATC"],
    "identical": ["ACGTTGCA"] * 3,
    "nothing alike": ["AAAAAAAA", "CCCCC", "GGGGGGGGGGG"],
    "one letter repeated": ["A" * length for length in (50, 20, 35, 49)],
    "tandem repeats": ["ACG" * 20, "CGA" * 13, "GAC" * 17, "ACG" * 9 + "T" + "ACG" * 9],
    "unknown letters": ["NNNNXX??**", "NNXN*", "ACGTNNNNACGT"],
    "mixed case": ["acgtTGCAggctaatc", "ACGTtgcaGCTAATC"],
}


@each_fragment_method
@pytest.mark.parametrize("molecule", ["protein", "dna", "rna"])
@pytest.mark.parametrize("options", FRAGMENT_OPTIONS, ids=str)
def test_fragment_options(method, molecule, options):
    for sequences in (related_sequences(0, molecule=molecule), tangled_sequences(1, 6, molecule)):
        run = run_method(sequences, method, molecule=molecule, **options)
        check_run(run, sequences)
        assert aligned_pairs(run)


@each_fragment_method
@pytest.mark.parametrize("options", [{}, {"matrix": builtin_matrix("PAM250")}], ids=["", "PAM250"])
def test_translation(method, options):
    sequences = tangled_sequences(0, 5, "dna")
    run = run_method(sequences, method, molecule="dna", translate=True, **options)
    check_run(run, sequences)
    assert aligned_pairs(run)


@pytest.mark.parametrize("capacity", ["support", "unit", "similarity"])
@pytest.mark.parametrize("terminals", ["nearest", "degree"])
@pytest.mark.parametrize("cycles", ["tangles", "threshold", "hybrid"])
def test_graph_options(capacity, terminals, cycles):
    actions = set()
    for sequences in map(tangled_sequences, range(3)):
        run = run_method(sequences, "mincut", capacity=capacity, terminals=terminals, cycles=cycles)
        check_run(run, sequences)
        actions.update(run.decisions.action.tolist())
    assert actions >= {Action.CUT, Action.BREAK, Action.DROP, Action.REFUSAL, Action.RESTORE}


@each_method
@pytest.mark.parametrize(
    "options", [{}, {"molecule": "dna"}, {"molecule": "dna", "translate": True}]
)
@pytest.mark.parametrize("sequences", ODD_FAMILIES.values(), ids=ODD_FAMILIES)
def test_odd_families(method, sequences, options):
    check_run(run_method(sequences, method, **options), sequences)


@each_method
def test_a_deletion_is_found(method):
    whole = "MKWVTFISLLHCYNRGEPDQAWMHEKCFDYTNPG"
    rows = rows_of(run_method([whole, whole[:14] + whole[19:], whole[3:]], method))
    assert rows == [whole, whole[:14] + "-----" + whole[19:], "---" + whole[3:]]


@each_method
def test_a_motif_is_aligned_in_unrelated_flanks(method):
    rng, motif = np.random.default_rng(0), "WCHMYFPNDEWKCRHQ"
    sequences = [random_letters(rng, n) + motif + random_letters(rng, 60 - n) for n in (5, 55, 30)]
    rows = rows_of(run_method(sequences, method), "aligned")
    assert len({row.index(motif) for row in rows}) == 1


@each_method
def test_copies_get_the_row_of_their_original(method):
    sequences = related_sequences(0)
    rows = rows_of(run_method([*sequences, sequences[2].lower()], method))
    assert rows[-1] == rows[2].lower()


@each_method
def test_the_case_convention_holds_for_copies(method):
    check_case(run_method(["AAAA", "AAAA", "CCCC", "CCCC"], method))


@each_method
def test_the_order_of_the_records_does_not_matter(method):
    records = records_of(tangled_sequences(0))
    rows = rows_of(run_method(records, method), "aligned")
    for seed in range(3):
        order = np.random.default_rng(seed).permutation(len(records))
        shuffled = run_method([records[row] for row in order], method)
        assert rows_of(shuffled, "aligned") == [rows[row] for row in order]


@each_method
def test_the_number_of_threads_does_not_matter(method):
    # Large enough for chains, overlaps and triangles each to be shared among several tasks.
    sequences = related_sequences(0, count=50, length=200, substitutions=0.3)
    assert run_method(sequences, method, threads=3) == run_method(sequences, method, threads=1)


@each_method
@pytest.mark.parametrize("stop", STOPS)
def test_a_stopped_run_resumes_to_the_same_result(method, stop):
    sequences = tangled_sequences(0)
    stopped = run_method(sequences, method, stop_after=stop)
    assert stopped.stage == ("fragments" if method == "dialign" else stop)
    finished = continued(stopped)
    assert finished == run_method(sequences, method) == continued(finished)
    assert stopped == run_method(sequences, method, stop_after=stop)


@pytest.mark.parametrize("seed", range(3))
def test_greedy_insertion_refuses_just_the_fragments_that_cross_heavier_ones(seed):
    run = run_method(tangled_sequences(seed, 5), "dialign")
    accepted = []
    for fragment in np.lexsort((-run.fragments.priority, run.fragments.round)):
        edges = run.edges.take(run.edges.fragment == fragment)
        pairs = pairs_of(edges.first, edges.second)
        fits = is_consistent(run.family, accepted + pairs)
        assert set(edges.fate) == {Fate.KEPT if fits else Fate.REFUSED}
        accepted += pairs if fits else []
    assert Fate.REFUSED in run.edges.fate


@pytest.mark.parametrize("seed", range(3))
def test_completion_leaves_out_no_edge_that_would_fit(seed):
    run = run_method(tangled_sequences(seed, 5), "mincut")
    is_evidence = run.fragments.round[run.edges.fragment] == EVIDENCE_ROUND
    lost = run.edges.take(is_evidence & ~run.edges.holds)
    aligned = list(enumerate(run.sites.group.tolist()))
    assert len(lost)
    for pair in pairs_of(lost.first, lost.second)[::4]:
        assert not is_consistent(run.family, [*aligned, pair])


@pytest.mark.parametrize("cycles", ["tangles", "threshold", "hybrid"])
def test_breaks_and_drops_point_to_their_decisions(cycles):
    run = run_method(tangled_sequences(0), "mincut", stop_after="paths", cycles=cycles)
    decisions, broken_by = run.decisions, run.successions.broken_by
    assert set(broken_by) == {NONE, *np.flatnonzero(decisions.action == Action.BREAK)}

    dropped = np.flatnonzero(run.sites.dropped_by != NONE)
    drops = decisions.take(run.sites.dropped_by[dropped])
    assert len(drops)
    assert drops == decisions.take(decisions.action == Action.DROP)
    assert np.array_equal(drops.subject, dropped)
    for site, source, sink in zip(dropped, drops.source, drops.sink, strict=True):
        own = range(run.family.site_count)[run.family.sites_of(run.family.sequence_of[site])]
        path = [s for s in own if run.sites.candidate[s] != NONE and s not in dropped]
        assert source == max((s for s in path if s < site), default=NONE)
        assert sink == min((s for s in path if s > site), default=NONE)

    lost = run.edges.take(run.edges.fate == Fate.DROPPED)
    subject = decisions.subject[lost.decision]
    assert ((subject == lost.first) | (subject == lost.second)).all()
    left = run.edges.take(run.edges.holds & (run.edges.level != NONE))
    assert is_consistent(run.family, pairs_of(left.first, left.second))


@each_fragment_method
def test_a_later_round_finds_a_match_that_is_significant_only_in_its_gap(method):
    left, right = "MKWVTFISLLHCYNRGEPDQ", "AWMHEKCFDYTNPGRIQSLV"
    sequences = [left + "PPPP" + "WCH" + "GG" + right, left + "II" + "WCH" + "LLLLLL" + right]
    run = run_method(sequences, method, weights="sum", match=2.3, mismatch=-20)
    assert run.fragments.round.tolist() == [EVIDENCE_ROUND] * 2 + [EVIDENCE_ROUND + 1]
    assert len({row.index("WCH") for row in rows_of(run, "aligned")}) == 1
