"""Which sequences go through the graph."""

from dataclasses import replace

import numpy as np

from graphalign import tuning
from graphalign.methods import method_of
from graphalign.model.constraints import Constraints, Pair
from graphalign.model.curation import successor
from graphalign.pipeline.request import Request
from tests.support.families import continued, random_letters, related_sequences
from tests.support.files import named
from tests.support.following import backbone_of, followed_run


def family_of(sequences, **options):
    return Request.of(**options).new_run(named(sequences)).family


def test_a_small_family_and_the_published_methods_have_no_followers():
    assert not family_of(related_sequences(0, 90, 200, substitutions=0.001, indels=0)).followers
    assert not family_of(related_sequences(0, 600, 100), method="mincut").followers


def test_near_copies_leave_the_graph_sooner_than_distant_relatives():
    near, distant = (
        family_of(related_sequences(0, 400, 200, substitutions=rate, indels=0)).backbone.site_count
        for rate in (0.02, 0.3)
    )
    assert (near, distant) == (
        tuning.backbone.fewest_sites,
        tuning.backbone.some_sites * tuning.backbone.least_part,
    )


def test_each_subfamily_and_a_rare_long_form_are_in_the_backbone():
    rng = np.random.default_rng(0)
    common, rare = related_sequences(0, 4000, 40), related_sequences(1, 15, 40)
    long = random_letters(rng, 100) + common[0]
    held = {record.letters for record in family_of([*common, *rare, long]).backbone.records}
    assert long in held
    assert held & set(rare)
    assert len(held) < 1000


def test_the_order_of_the_input_has_no_say():
    sequences = related_sequences(0, 700, 60)
    one, other = (family_of(each) for each in (sequences, sequences[::-1]))
    assert one.followers > 0
    assert one.letters == other.letters


def test_a_pinned_follower_joins_the_backbone_and_displaces_none():
    run = followed_run()
    family, count = run.family, len(run.family.backbone)
    pin = Pair.of((family.rows[0], 5), (family.rows[count + 3], 9))
    with backbone_of(6):
        child = successor(
            replace(run, curation=Constraints(pins=(pin,))), "old", method_of(run).arranged
        )
    assert set(child.family.backbone.rows) == {*family.backbone.rows, family.rows[count + 3]}
    groups = continued(child).residues.group
    assert len({groups[child.family.site_at(*end)] for end in pin.ends}) == 1
