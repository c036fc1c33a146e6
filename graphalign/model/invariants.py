"""Checks that a run from a store is safe to compute with. Kernels do not check their indices."""

import re
from collections.abc import Mapping

import numpy as np

from graphalign.algorithms.arrays import NONE, UNIT, Integers, spans, starts_of
from graphalign.model.alphabet import RESIDUE_LETTERS, gaps_in
from graphalign.model.constraints import Anchor, Pair
from graphalign.model.decisions import Action
from graphalign.model.family import Family
from graphalign.model.graph import ANCHOR_WEIGHT, Basis, Evidence, Fate
from graphalign.model.numbering import Numbering, plain
from graphalign.model.records import GAP, Feature, Record
from graphalign.model.run import STAGES, Run
from graphalign.model.settings import MOLECULES
from graphalign.model.shapes import shapes_fit

_RESIDUES = re.compile(f"[{re.escape(RESIDUE_LETTERS)}]*")


def first_fault(run: Run) -> str | None:
    """Name something that is out of range or of the wrong size, if anything is."""
    if run.stage not in STAGES or not _is_sound(run.family):
        return "its stage or its list of sequences is invalid"
    if not isinstance(run.parent, str | None) or not isinstance(run.provenance, Mapping):
        return "its parent or its provenance is invalid"
    if not (isinstance(run.recorded_from, int) and 0 <= run.recorded_from <= UNIT):
        return "the least probability that it records is invalid"
    sequences = set(range(len(run.family)))
    if not all(
        each.name.strip() + each.credit and set(each.sequences) <= sequences for each in run.sources
    ):
        return "a source of its evidence is invalid"
    if not all(abs(trait) < 20 for trait in run.traits.values()):
        return "a trait of its family is invalid"
    if not all(
        _annotation_fits(each) for each in run.family.records if each.features or each.numbers
    ):
        return "a feature or a numbering does not fit its sequence"
    if not _optimum_fits(run):
        return "its tree or its optimum is invalid"
    if len(run.sites) != run.family.backbone.site_count:
        return "its sites do not match its sequences"
    if run.constraints.rows & set(run.family.distinct.rows[len(run.family.backbone) :]):
        return "a follower is named by an anchor, pin or ban"
    if not _given_fit(run):
        return "a given alignment does not match its sequences"
    for name, (values, low, high) in _ranges(run).items():
        if len(values) and not low <= values.min() <= values.max() < high:
            return f"a value of {name} is out of range"
    if any(np.any(np.diff(table.first) < 0) for table in (run.outvoted, run.by_letters)):
        return "its matches are out of order"
    if not _segments_fit(run):
        return "its segments do not cover its followers, or do not lead back to the graph"
    if not _fragments_fit(run):
        return "a fragment does not lead to a later sequence, or runs past the end of one"
    if not _edges_follow_fragments(run):
        return "its edges do not match its fragments"
    if not all(_fits(run.family, d) for d in run.constraints.demands + run.curation.demands):
        return "an anchor, pin or ban lies outside the sequences"
    # One that is only waiting may have been drawn by hand, and `resume` says what is wrong with it.
    if any(demand.first_row == demand.second_row for demand in run.constraints.demands):
        return "an anchor, pin or ban lies within one sequence"
    if any(map(run.constraints.is_settled, run.constraints.demands)):
        return "an anchor, pin or ban lies within a given alignment"
    return None


def _annotation_fits(record: Record) -> bool:
    numbering, kinds = Numbering(record), Feature.__annotations__.values()
    return len(list(map(plain, numbering.numbers))) == numbering.length and all(
        all(map(isinstance, each, kinds)) and 0 <= each.start < each.stop <= numbering.length
        for each in record.features
    )


def _is_sound(family: Family) -> bool:
    if not all(isinstance(number, int) for number in family.rows + family.originals):
        return False
    if family.molecule not in MOLECULES or sorted(family.rows) != list(range(len(family))):
        return False
    distinct = len(set(family.originals))
    return (
        isinstance(family.followers, int)
        and distinct > family.followers >= 0
        and family.originals[:distinct] == tuple(range(distinct))
        and all(map(_is_header, (record.header for record in family.records)))
        and all(_RESIDUES.fullmatch(record.letters) for record in family.records)
        and _codons_fit(family)
        and all(map(shapes_fit, family.records))
        and np.array_equal(family.lengths[list(family.originals)], family.lengths)
    )


def _given_fit(run: Run) -> bool:
    """They take the first rows, one after the other. A row is gapped as its original is."""
    family, row = run.family, 0
    for given in run.constraints.given:
        lengths = family.lengths[family.in_input_order[row : row + len(given.cigars)]].tolist()
        is_next = isinstance(given.first_row, int) and given.first_row == row
        step = family.letters_per_site
        if not (is_next and given.fits(lengths) and given.markup.fits(given.width * step)):
            return False
        row += len(given.cigars)
    if run.constraints.assessed and (len(run.constraints.given), row) != (1, len(family)):
        return False
    gapping = run.constraints.gapping
    return all(
        gapping.get(family.rows[original]) == gapping[row]
        for row, original in zip(family.rows, family.originals, strict=True)
        if row in gapping
    )


def _optimum_fits(run: Run) -> bool:
    tree, optimum = run.tree, run.optimum
    if tree and not (tree.is_sound(len(run.family)) and run.family.backbone is run.family):
        return False
    return optimum is None or optimum.is_sound(run.family, tree)


def _codons_fit(family: Family) -> bool:
    """Either no record remembers its DNA, or each has a codon for every letter."""
    coding = "".join(record.coding for record in family.records)
    return not coding or (
        set(coding) <= {*RESIDUE_LETTERS, GAP}
        and all(len(record.coding) == 3 * len(record.letters) for record in family.records)
        and not gaps_in(coding).reshape(-1, 3).all(axis=1).any()
    )


def _is_header(text: object) -> bool:
    """Of the surrogates, only those that stand for a byte can be written back."""
    return isinstance(text, str) and not re.search("[\ud800-\udc7f\udd00-\udfff]", text)


def _segments_fit(run: Run) -> bool:
    """A segment follows earlier sequences, or sites that follow none, so no way back is a loop."""
    segments, family = run.segments, run.family.distinct
    if not (run.is_complete and family.followers):
        return not len(segments)
    bounds = len(run.sites) + starts_of(segments.length)
    if bounds[-1] != family.site_count or not np.array_equal(segments.first, bounds[:-1]):
        return False
    is_root, own = segments.leader == NONE, family.sequence_at(segments.first)
    is_later = ~is_root & (segments.leader + segments.length > family.starts[own])
    ends = segments.leader[is_later], (segments.leader + segments.length)[is_later]
    following_before = starts_of(~is_root)
    low, high = bounds.searchsorted(ends[0], "right") - 1, bounds.searchsorted(ends[1])
    return bool(
        np.all(bounds[1:] <= family.starts[own + 1])
        and np.all(segments.column[is_root] != NONE)
        and np.all((low >= 0) & (high <= len(segments)))
        and np.array_equal(following_before[low], following_before[high])
    )


def _fragments_fit(run: Run) -> bool:
    first, second, family = run.fragments.first, run.fragments.second, run.family
    one, other = family.sequence_of[first], family.sequence_of[second]
    room = np.minimum(family.starts[one + 1] - first, family.starts[other + 1] - second)
    return bool(np.all(one < other) and np.all(run.fragments.length <= room))


def _edges_follow_fragments(run: Run) -> bool:
    fragments, edges = run.fragments, run.edges
    return (
        len(edges) == fragments.length.sum()
        and np.array_equal(edges.first, spans(fragments.first, fragments.length))
        and np.array_equal(edges.second, spans(fragments.second, fragments.length))
    )


def _fits(family: Family, demand: Anchor | Pair) -> bool:
    length = demand.length if isinstance(demand, Anchor) else 1
    if not all(isinstance(number, int) for number in demand[:5]) or length < 1:
        return False
    return all(
        0 <= row < len(family) and 0 <= start <= family.lengths[family.in_input_order[row]] - length
        for row, start in (demand[:2], demand[2:4])
    )


def _ranges(run: Run) -> dict[str, tuple[Integers, int, int]]:
    sites, decisions, candidates = len(run.sites), len(run.decisions), len(run.candidates)
    placed = 0 if run.is_complete else NONE
    originals = run.family.distinct.site_count
    columns = originals + sum(alignment.width for alignment in run.constraints.given)
    return {
        "sites.component": (run.sites.component, NONE, sites),
        "sites.candidate": (run.sites.candidate, NONE, candidates),
        "sites.dropped_by": (run.sites.dropped_by, NONE, decisions),
        "sites.moved_by": (run.sites.moved_by, NONE, decisions),
        "sites.completed": (run.sites.completed, placed, sites),
        "sites.refined": (run.sites.refined, NONE, sites),
        "sites.tie": (run.sites.tie, NONE, sites),
        "sites.inherited": (run.sites.inherited, 0 if run.inherits else NONE, sites),
        "sites.group": (run.sites.group, placed, sites),
        "sites.column": (run.sites.column, placed, columns),
        "comparisons.one": (run.comparisons.one, 0, len(run.family)),
        "comparisons.other": (run.comparisons.other, 0, len(run.family)),
        "distances.one": (run.distances.one, 0, len(run.family.backbone)),
        "distances.other": (run.distances.other, 0, len(run.family.backbone)),
        "distances.identity": (run.distances.identity, 0, UNIT + 1),
        "bands.top": (run.bands.top, 0, sites),
        "bands.bottom": (run.bands.bottom, 1, sites + 1),
        "bands.left": (run.bands.left, 0, sites),
        "bands.right": (run.bands.right, 1, sites + 1),
        "segments.first": (run.segments.first, sites, originals),
        "segments.length": (run.segments.length, 1, originals),
        "segments.leader": (run.segments.leader, NONE, originals),
        "segments.column": (run.segments.column, NONE, columns),
        "segments.weight": (run.segments.weight, 0, UNIT + 1),
        "segments.basis": (run.segments.basis, 0, len(Basis)),
        "fragments.first": (run.fragments.first, 0, sites),
        "fragments.second": (run.fragments.second, 0, sites),
        "fragments.length": (run.fragments.length, 1, sites),
        "edges.fragment": (run.edges.fragment, 0, len(run.fragments)),
        "edges.evidence": (run.edges.evidence, 0, len(Evidence)),
        "edges.weight": (run.edges.weight, 1, ANCHOR_WEIGHT + 1),
        "edges.level": (run.edges.level, NONE, 2**15),
        "edges.fate": (run.edges.fate, 0, len(Fate)),
        "edges.decision": (run.edges.decision, NONE, decisions),
        "edges.turn": (run.edges.turn, NONE, sites),
        "edges.own": (run.edges.own, 0, UNIT + 1),
        "outvoted.first": (run.outvoted.first, 0, sites),
        "outvoted.second": (run.outvoted.second, 0, sites),
        "outvoted.own": (run.outvoted.own, 0, UNIT + 1),
        "outvoted.weight": (run.outvoted.weight, NONE, UNIT + 1),
        "by_letters.first": (run.by_letters.first, 0, sites),
        "by_letters.second": (run.by_letters.second, 0, sites),
        "by_letters.own": (run.by_letters.own, 0, UNIT + 1),
        "candidates.tangle": (run.candidates.tangle, NONE, candidates),
        "successions.source": (run.successions.source, 0, candidates),
        "successions.target": (run.successions.target, 0, candidates),
        "successions.broken_by": (run.successions.broken_by, NONE, decisions),
        "decisions.action": (run.decisions.action, 0, len(Action)),
        **_subject_ranges(run),
        "decisions.source": (run.decisions.source, NONE, sites),
        "decisions.sink": (run.decisions.sink, NONE, sites),
        "effects.decision": (run.effects.decision, 0, decisions),
        "effects.edge": (run.effects.edge, 0, len(run.edges)),
        "effects.fate": (run.effects.fate, 0, len(Fate)),
    }


def _subject_ranges(run: Run) -> dict[str, tuple[Integers, int, int]]:
    counts = dict.fromkeys(Action, len(run.sites)) | {
        Action.BREAK: len(run.candidates),
        Action.REFUSAL: len(run.fragments),
        Action.RESTORE: len(run.fragments),
        Action.BAN: len(run.constraints.bans),
    }
    return {
        f"decisions.subject of a {action.name.lower()}": (
            run.decisions.subject[run.decisions.action == action],
            NONE if action == Action.BREAK else 0,
            count,
        )
        for action, count in counts.items()
    }
