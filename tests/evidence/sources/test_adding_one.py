"""A new source takes one module and one line, and nothing else needs to know of it."""

import numpy as np
import pytest

import graphalign
from graphalign.evidence import sources
from graphalign.evidence.pairhmm.hmm import Model
from tests.evidence.sources.cysteines import Cysteines
from tests.support.families import related_sequences
from tests.support.files import named
from tests.support.shapes import folder_of, letters_of, same_fold

FAMILY = same_fold(1)
LETTERS = letters_of(FAMILY)


def test_it_is_heard_beside_the_structures_and_shows_in_explain(tmp_path, monkeypatch):
    pair = {"x": "MKWEDHGASPNCTTRQIVLY", "y": "GPDNSEQKRHAWFMILCVYT"}
    folder, sites = folder_of(FAMILY, tmp_path / "structures"), ("x:12", "y:17")
    before = graphalign.align(LETTERS | pair, structures=folder)
    monkeypatch.setattr(sources, "SOURCES", [*sources.SOURCES, Cysteines])
    graphalign.align(LETTERS | pair, structures=folder).save(tmp_path / "run.galign")
    monkeypatch.undo()

    after = graphalign.load(tmp_path / "run.galign")
    assert "cysteines" not in str(before.explain(*sites))
    assert "Their cysteines speak for this pair" in " ".join(str(after.explain(*sites)).split())
    assert "Their structures" in str(after.explain("p1:5", "p2:5"))


def test_the_log_odds_of_two_sources_add_up(monkeypatch):
    def edges_under(*kinds):
        monkeypatch.setattr(sources, "SOURCES", list(kinds))
        return graphalign.align(LETTERS)._run.edges

    half = type("Half", (Cysteines,), {"nats": Cysteines.nats / 2})
    assert edges_under(half, half) == edges_under(Cysteines) != edges_under(half)


def test_so_do_their_features():
    one, other = np.random.default_rng(0).integers(-3, 3, (2, 5, 4)).astype(np.float32)
    both = Model(*[None] * 5).with_features(one).with_features(other).context

    def nats(features):
        return features[:, :1] + features[:, 0] + features[:, 1:] @ features[:, 1:].T

    assert np.array_equal(nats(both), nats(one) + nats(other))


@pytest.mark.parametrize("letters", [LETTERS, named(related_sequences(0, 8, 150))])
def test_a_source_that_says_nothing_changes_nothing(letters, monkeypatch):
    before = graphalign.align(letters)
    silent = type("Silent", (Cysteines,), {"nats": 0})
    monkeypatch.setattr(sources, "SOURCES", [*sources.SOURCES, silent])
    after = graphalign.align(letters)
    assert after._run.sources
    assert (after._run.edges, after.alignment) == (before._run.edges, before.alignment)
    assert after.confidence == before.confidence
