import numpy as np
import pytest

import graphalign

HEAD, TAIL = "ATGGCTTGGTTTAAACATTGTGATGAA", "TTCGGTCATATGCCGAACTACGTGCAG"
SERINES = ["TCT", "AGC", "TCG", "AGT", "TCA"]


@pytest.mark.parametrize("lost", range(len(SERINES)))
def test_the_bases_tell_which_of_some_equal_amino_acids_was_lost(lost):
    kept = [*SERINES[:lost], "---", *SERINES[lost + 1 :]]
    truth = {"a": HEAD + "".join(SERINES) + TAIL, "b": HEAD + "".join(kept) + TAIL}
    run = graphalign.align({n: row.replace("-", "") for n, row in truth.items()}, codon=True)._run
    family, group = run.family, run.sites.refined
    a, b = (group[family.sites_of(sequence)] for sequence in family.in_input_order)
    assert np.flatnonzero(~np.isin(a, b)).tolist() == [len(HEAD) // 3 + lost]
