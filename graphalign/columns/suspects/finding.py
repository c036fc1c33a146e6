"""Gives each odd row and stretch its kind, or clears it."""

from functools import partial
from math import exp
from pathlib import Path
from statistics import median

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import UNIT, Doubles, Flags, Ids, batches, ids
from graphalign.columns.suspects.fit import Panel
from graphalign.columns.suspects.rearrangements import find_rearrangements
from graphalign.columns.suspects.stretches import Stretches, examined
from graphalign.model.alignment import require_complete
from graphalign.model.alphabet import PROTEIN
from graphalign.model.family import Family
from graphalign.model.run import Run
from graphalign.model.suspects import Fault, Suspect
from graphalign.runtime.workers import ONE_THREAD, Workers

WEIGHTS = Path(__file__).with_name("foreign.txt")  # `scripts/fitting/suspects.py` writes it
CELLS_AT_ONCE = 2**17
FEWEST_ROWS = 3  # of two that disagree, either may be wrong

_REASONS = {
    Fault.FOREIGN: "these {length} residues fit its relatives far worse than the rest of the row "
    "does, as a wrong exon or a shifted frame would",
    Fault.INTRON: "it has {length} residues here, where its relatives have {faced}",
    Fault.SKIPPED: "it lacks about {lacked} residues here that its relatives have",
    Fault.FUSION: "it goes on for {length} residues, where its relatives end within {faced}",
    Fault.FRAGMENT: "it lacks {share:.0%} of the columns that its relatives have",
    Fault.UNRELATED: "no part of it matches the other rows better than chance would",
}


def suspects_in(run: Run, workers: Workers = ONE_THREAD) -> list[Suspect]:
    """In the order of the input. A copy is as suspect as its original."""
    require_complete(run)
    family, panel = run.family, Panel(run)
    sequences, is_plain = ids(np.flatnonzero(family.distinct.lengths)), np.zeros(len(family), bool)
    is_judged = len(sequences) >= FEWEST_ROWS and len(panel.columns)
    # A backbone is small, and always gets the closer look.
    if is_judged and len(followers := sequences[sequences >= len(family.backbone)]):
        is_plain[followers] = ~panel.unlike_consensus(followers)
    found = find_rearrangements(run, is_plain[ids(family.originals)][family.in_input_order])
    is_explained = np.isin(family.rows, [each.row for each in found])
    if is_judged:
        sequences = sequences[~is_plain[sequences]]
        tasks = batches(family.lengths[sequences] + len(panel.columns), CELLS_AT_ONCE)
        typical = median(examined(panel.sequences[:32], panel)[1].nats.tolist())
        judge = partial(_judged, panel=panel, typical=typical)
        by_sequence: dict[int, list[Suspect]] = {}
        for part in workers.map(judge, [sequences[task] for task in tasks], "suspects"):
            for suspect in part:
                by_sequence.setdefault(suspect.row, []).append(suspect)
        for sequence in np.flatnonzero(
            np.isin(family.originals, list(by_sequence)) & ~is_explained
        ):
            own = by_sequence[family.originals[sequence]]
            found += (suspect._replace(row=family.rows[sequence]) for suspect in own)
    return sorted(found)


def chance_of(stretches: Stretches, family: Family) -> Doubles:
    """That each is foreign, by logistic regression."""
    *weights, constant = np.loadtxt(WEIGHTS)[int(family.alphabet is not PROTEIN)]
    return np.asarray(1 / (1 + np.exp(-constant - np.sum(stretches.features * weights, axis=1))))


def _judged(sequences: Ids, panel: Panel, typical: float) -> list[Suspect]:
    """Each one's `row` is its sequence. `typical` is the score of a row of this family."""
    tuned, family = tuning.suspicion, panel.run.family
    stretches, rows = examined(sequences, panel)
    lengths = family.lengths[sequences]
    # Gaps give a stranger up to twice the score of a gapless match by chance. But where no row
    # scores well, a poor score shows nothing, nor can a few residues score much.
    by_chance = 2 * np.log(lengths * len(panel.columns))
    is_unrelated = rows.nats < np.minimum(
        by_chance, tuned.unrelated * np.minimum(typical, rows.known)
    )
    is_fragment = ~is_unrelated & (rows.lacking > tuned.most_lacking)
    found = [
        Suspect(int(sequences[at]), 0, int(lengths[at]), kind, reason)
        for kind, flags in ((Fault.UNRELATED, is_unrelated), (Fault.FRAGMENT, is_fragment))
        for at in np.flatnonzero(flags)
        for reason in [_REASONS[kind].format(share=rows.lacking[at])]
    ]
    kinds = _kinds(stretches, family, _shortest_exon(panel.run))
    is_left = ~np.isin(stretches.sequence, sequences[is_unrelated])
    for at in np.flatnonzero(is_left & np.any(list(kinds.values()), axis=0)):
        kind = next(kind for kind, flags in kinds.items() if flags[at])
        sequence, start, stop, faced = (round(float(values[at])) for values in stretches[:4])
        reason = _REASONS[kind].format(
            length=stop - start, faced=faced, lacked=faced - stop + start
        )
        wider = int(kind == Fault.SKIPPED)
        found.append(Suspect(sequence, start - wider, stop + wider, kind, reason))
    return found


def _shortest_exon(run: Run) -> float:
    """In letters. A family with more gaps than a typical one has longer ones, which are no errors.

    Its gaps are counted for each substitution, so near copies must not seem rich in them.
    """
    pairs, nearest = run.distances, np.full(len(run.family.backbone), UNIT)
    np.minimum.at(nearest, np.append(pairs.one, pairs.other), np.tile(pairs.distance, 2))
    changed = min(median(nearest.tolist()) / UNIT / tuning.pair_model.close, 1)
    gaps = exp(run.traits.get("gaps", 0)) * changed
    return float(tuning.suspicion.exon * max(gaps, 1 if run.family.alphabet is PROTEIN else 3))


def _kinds(stretches: Stretches, family: Family, exon: float) -> dict[Fault, Flags]:
    """The first that fits counts."""
    tuned, (sequence, start, stop, faced, is_inherited, _) = tuning.suspicion, stretches
    length, codon = stop - start, 1 if family.alphabet is PROTEIN else 3
    is_inner = (start > 0) & (stop < family.lengths[sequence])
    gained = np.where(is_inherited, 0, length - faced)
    return {
        Fault.FUSION: ~is_inner & (gained > faced + tuned.domain * codon),
        Fault.INTRON: is_inner & (length > 2 * faced) & (gained >= exon),
        Fault.SKIPPED: is_inner & (faced > 2 * length) & (-gained >= exon),
        Fault.FOREIGN: (chance_of(stretches, family) >= tuned.least_chance) & (length > 0),
    }
