"""Families small enough for a test, in which most sequences follow a backbone."""

from contextlib import contextmanager
from functools import cache
from unittest.mock import patch

import numpy as np

from graphalign import tuning
from graphalign.methods.posterior.followers import backbone
from graphalign.pipeline.request import Request
from tests.support.families import continued, mutated, random_letters, related_sequences
from tests.support.files import named


@contextmanager
def backbone_of(rows):
    """Lower the limits, which otherwise let 20,000 residues through the graph."""
    limits = dict.fromkeys(("fewest_sites", "some_sites", "most_sites", "most_sites_of_reads"), 0)
    lowered = tuning.backbone._replace(**limits, fewest_rows=rows)
    effort = tuning.thorough._replace(all_pairs=rows)
    with (
        patch.object(tuning, "backbone", lowered),
        patch.object(backbone, "effort_for", lambda *_: effort),
    ):
        yield


def following(sequences, rows, **options):
    """Return a new run with about so many rows in its backbone."""
    with backbone_of(rows):
        return Request.of(**options).new_run(named(sequences))


@cache
def mixed_sequences():
    """Distant relatives, near copies with insertions, a stranger, copies and an empty row."""
    rng, distant = np.random.default_rng(0), related_sequences(0, 24, 60, substitutions=0.3)
    long = distant[0] + random_letters(rng, 60)
    near = [mutated(rng, long, substitutions=0.02, indels=0) for _ in range(12)]
    for number, insertion in enumerate([random_letters(rng, 5) for _ in range(4)] * 3):
        at = 70 + 10 * (number % 4)
        near[number] = near[number][:at] + insertion + near[number][at:]
    return (*distant, *near, random_letters(rng, 30), *distant[::3], "")


@cache
def followed_run(stop_after=None):
    return continued(following(mixed_sequences(), 6), stop_after)
