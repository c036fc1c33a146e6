"""The context network, the contacts and the base pairs, each against its definition."""

from dataclasses import replace

import numpy as np
import pytest

from graphalign import tuning
from graphalign.algorithms.arrays import UNIT, ids
from graphalign.evidence.pairhmm.hmm import Matches, Window
from graphalign.evidence.pairhmm.ladder import silent_sites
from graphalign.evidence.sources import base_pairs, contacts, context
from graphalign.model.shapes import BasePairs, Trace
from graphalign.runtime.workers import Workers
from tests.support.families import family_in_order, records_of, related_sequences
from tests.support.shapes import compact_chain

ROWS, COLUMNS = 23, 37
WINDOW = Window(0, ROWS, ROWS, ROWS + COLUMNS, 0, ROWS)


def described(sequences, threads=1):
    family = family_in_order(sequences)
    return context.Context(family).adapted(silent_sites(family), Workers(threads)).context


@pytest.mark.parametrize("kind", ["protein", "nucleotide"])
def test_the_network_is_small_and_none_of_its_sums_can_be_rounded(kind):
    network = context.fitted_network(kind)
    assert context.network_file(kind).stat().st_size < 1e6
    assert all(np.array_equal(array, np.rint(array)) for array in network)
    assert np.abs(network.embedding).max() <= context.MOST_ACTIVATION
    for layer in (network.first, *network.dilated, network.output):
        largest = np.abs(layer[:-1]).sum(axis=0) * context.MOST_ACTIVATION + np.abs(layer[-1])
        assert largest.max() < 2**24


def test_single_precision_gives_what_double_precision_does():
    codes, network = (
        np.random.default_rng(0).integers(0, 21, 500),
        context.fitted_network("protein"),
    )
    exact = context.Network(*(array.astype(float) for array in network))
    assert np.array_equal(*(each.described(codes, ids([500])) for each in (network, exact)))


def test_a_sequence_is_described_alike_in_any_company():
    sequences = [*related_sequences(0, 3, 900), "M", *related_sequences(1, 1, 5000)]
    alone = np.concatenate([described([letters]) for letters in sequences])
    assert np.array_equal(described(sequences, threads=2), alone)


def some_matches(rng):
    first, second = np.nonzero(rng.random((ROWS, COLUMNS)) < 0.06)
    return Matches(ids(first), ids(ROWS + second), rng.random(len(first), np.float32))


def two_with(**shapes):
    records = records_of(["A" * ROWS, "A" * COLUMNS])
    ((name, packed),) = shapes.items()
    return family_in_order([replace(r, **{name: p}) for r, p in zip(records, packed, strict=True)])


@pytest.mark.parametrize("seed", range(3))
def test_contacts_are_scored_as_defined(seed):
    rng = np.random.default_rng(seed)
    traces = [Trace(compact_chain(rng, n), rng.choice([0, 0.5, 1, 1], n)) for n in (ROWS, COLUMNS)]
    source = contacts.Contacts(two_with(trace=[trace.packed() for trace in traces]))
    (position, trust), likely = source.trace, some_matches(rng)
    distance = np.linalg.norm(position[:, None] - position, axis=2)

    def gain(i, j, neighbours, scoring):
        total, weights = 0, scoring.prior
        for k, m, weight in neighbours:
            agreement = 1 / (1 + ((distance[i, k] - distance[j, m]) / scoring.tolerance) ** 2)
            total, weights = total + weight * (agreement - scoring.neutral), weights + weight
        return scoring.nats * total / weights * trust[i] * trust[j]

    shapes, rounds = source.log_odds(WINDOW, None), source.log_odds(WINDOW, likely)
    weighed = [(k, m, p * trust[k] * trust[m]) for k, m, p in zip(*likely, strict=True)]
    for i, column in np.ndindex(ROWS, COLUMNS):
        j = ROWS + column
        along = [
            (i + step, j + step, trust[i + step] * trust[j + step])
            for step in contacts.ALONG_CHAIN
            if 0 <= i + step < ROWS and 0 <= column + step < COLUMNS
        ]
        near = [
            (k, m, weight)
            for k, m, weight in weighed
            if k != i
            and weight >= tuning.contacts.least_likely
            and distance[i, k] < tuning.contacts.radius
        ]
        assert shapes[i, column] == pytest.approx(
            gain(i, j, along, tuning.contacts.shape), abs=1e-4
        )
        assert rounds[i, column] == pytest.approx(
            gain(i, j, near, tuning.contacts.contact), abs=1e-4
        )


@pytest.mark.parametrize("seed", range(3))
def test_base_pairs_are_scored_as_defined(seed):
    rng = np.random.default_rng(seed)
    one, other = (
        np.triu(rng.integers(UNIT, size=(n, n)) * (rng.random((n, n)) < 0.1), 1)
        for n in (ROWS, COLUMNS)
    )
    packed = [BasePairs(*np.nonzero(table), table[table > 0]).packed() for table in (one, other)]
    likely, root = some_matches(rng), np.zeros((ROWS, COLUMNS))
    root[likely.first, likely.second - ROWS] = likely.probability**0.25
    sums = (one @ root @ other.T + one.T @ root @ other) / UNIT**2
    unequal = 1 / (likely.probability.sum() + 1)  # all bases are equal, but for an imagined one
    expected = tuning.folding.nats * unequal * np.sqrt(np.minimum(sums, 1))
    family = two_with(base_pairs=packed)
    lesson = base_pairs._Lesson.of(BasePairs.of(family), likely, family)
    found = base_pairs.Pairing(family, lesson).log_odds(WINDOW, None)
    assert np.allclose(found, expected, atol=1e-6)
