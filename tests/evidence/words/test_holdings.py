import numpy as np
import pytest

from graphalign.algorithms.arrays import ids
from graphalign.evidence.words.holdings import Holdings
from tests.support.families import family_in_order, related_sequences


@pytest.mark.parametrize(("molecule", "letters", "mask"), [("protein", 20, "X"), ("dna", 4, "N")])
def test_shares_are_those_of_the_sets_of_words(molecule, letters, mask):
    sequences = related_sequences(0, 5, 80, molecule, substitutions=0.1)
    sequences += [sequences[0][10:50], sequences[1][:30] + mask + sequences[1][31:], "A", ""]
    index = Holdings(family_in_order(sequences, molecule), ids([0, 1, 2]))
    size = index.spelling.length
    words = [{s[at : at + size] for at in range(len(s) - size + 1)} for s in sequences]
    words = [{word for word in own if mask not in word} for own in words]
    chance = np.array([len(own) for own in words[:3]]) / letters**size
    held = np.array(
        [[len(own & theirs) / max(len(own), 1) for theirs in words[:3]] for own in words]
    )
    found = index.shares_held(ids(range(len(sequences))))
    assert np.allclose(found, (held - chance) / (1 - chance), atol=1e-6)
    assert found[5, 0] == pytest.approx(1)
