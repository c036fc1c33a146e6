"""The pair model for a family: fitted parameters, adapted to its composition and divergence.

Parameters are logarithms, or logits for the extensions, so that any value is valid.
`scripts/fitting/pair_model.py` writes them.
"""

import json
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import Doubles, Floats, Ids, batches, spans
from graphalign.evidence.pairhmm.hmm import Model, Steps, portable
from graphalign.evidence.pairhmm.likeness import Likeness
from graphalign.evidence.pairhmm.posteriors import matches_in
from graphalign.evidence.pairhmm.windows import window_sides
from graphalign.model.alphabet import PROTEIN
from graphalign.model.family import Family
from graphalign.model.substitutions import builtin_matrix, standard_scores, with_ambiguity

Parameters = Mapping[str, float]
FITTED = Path(__file__).with_name("parameters.json")

SITES_AT_ONCE = 2**20
CLOSE_STEPS = {"long_extend": 0.95, "jump": 1e-5, "overhang": 0.2, "ragged_end": 1e-3}
# DNA that has changed at nearly every site still has its length, and few gaps. One pair shows no
# more than chance would, but many rows do if they are held end to end. Set on simulated families.
SATURATED = {"same": 0.15, "transition": 0.03, "match": 0.013, "ragged_end": -23.0}
SATURATED |= {"short_gap": -6.4, "long_gap": -9.0}
MATRICES = {"gonnet": "GONNET1992", "johnson": "JOHNSON", "str": "STR"}

# Kyte and Doolittle's scale, scaled to lie between -1 and 1.
_KYTE_DOOLITTLE = {"A": 1.8, "R": -4.5, "N": -3.5, "D": -3.5, "C": 2.5, "Q": -3.5, "E": -3.5}
_KYTE_DOOLITTLE |= {"G": -0.4, "H": -3.2, "I": 4.5, "L": 3.8, "K": -3.9, "M": 1.9, "F": 2.8}
_KYTE_DOOLITTLE |= {"P": -1.6, "S": -0.8, "T": -0.7, "W": -0.9, "Y": -1.3, "V": 4.2}
HYDROPATHY = np.array([_KYTE_DOOLITTLE[letter] / 4.5 for letter in PROTEIN.standard])
IN_LOOPS = np.array([letter in "GPDNS" for letter in PROTEIN.standard]) - 0.25
RARE = np.array([letter in "WCHFY" for letter in PROTEIN.standard], float)


def kind_of(family: Family) -> str:
    return "protein" if family.alphabet is PROTEIN else "nucleotide"


@cache
def fitted(kind: str) -> Parameters:
    return dict(json.loads(FITTED.read_text())[kind])


def adapted_model(
    family: Family, windows: Ids, likeness: Likeness | None = None, may_be_saturated: bool = True
) -> Model:
    parameters, likeness = fitted(kind_of(family)), likeness or likeness_of(family, windows)
    if family.alphabet is PROTEIN:
        parameters = {
            **parameters,
            "same": parameters["same"] + tuning.pair_model.protein_identity_bonus,
        }
    elif may_be_saturated and _is_saturated(family, windows, parameters, likeness):
        parameters, likeness = {**parameters, **SATURATED}, Likeness()
    return model_for(family, parameters, likeness)


def _is_saturated(family: Family, windows: Ids, parameters: Parameters, likeness: Likeness) -> bool:
    """Is this a large family of long nucleotide sequences, in which no motif stands out?"""
    tuned = tuning.pair_model
    is_large = len(family) >= tuned.many_rows and family.median_length >= tuned.long_rows
    if not is_large or likeness.coverage > tuned.low_coverage:
        return False
    probes = windows[:: -(-len(windows) // (4 * tuned.probes))]
    model = model_for(family, parameters, Likeness())
    sure = [np.sum(matches_in(probe[None], model).probability > 0.9) for probe in probes]
    return bool(np.mean(np.array(sure) >= tuned.shortest_motif) < tuned.few_with_motif)


def close_model(family: Family, model: Model) -> Model:
    """Return the model for a pair that is nearly identical, whatever its family is like."""
    tuned = tuning.pair_model
    composition = family.alphabet.composition(family.codes)
    identical = with_ambiguity(np.diag(1 / composition), family.alphabet)
    odds = (1 - tuned.close_divergence) * identical + tuned.close_divergence * fair_odds(
        family, model
    )
    short_gap, long_gap = (
        tuned.close_gaps * model.steps.short_gap,
        tuned.close_gaps * model.steps.long_gap,
    )
    steps = model.steps._replace(short_gap=short_gap, long_gap=long_gap, **CLOSE_STEPS)
    return model._replace(odds=portable(odds), steps=steps)


def fair_odds(family: Family, model: Model) -> Doubles:
    """Scale a model's odds to a mean of 1, so that chance alone gains nothing."""
    composition, letters = family.alphabet.composition(family.codes), model.letters
    mean = np.sum(model.odds[:letters, :letters] * np.outer(composition, composition))
    return np.asarray(model.odds / mean)


def likeness_of(family: Family, windows: Ids, parameters: Parameters | None = None) -> Likeness:
    """Compare a few pairs, or many windows of a band, under the model for a typical family."""
    tuned = tuning.pair_model
    parameters = parameters or fitted(kind_of(family))
    rows, is_banded = windows[:, -1] - windows[:, -2], np.any(windows[:, 0] != windows[:, -2])
    count = max(tuned.probes, int(tuned.probed_rows / rows.mean()) * int(is_banded))
    # A strided view would have the kernel compiled a second time.
    probes = windows[:: -(-len(windows) // count)].copy()
    first, second, probability = matches_in(probes, model_for(family, parameters, Likeness()))
    same = family.codes[first] == family.codes[second]
    typical = 0.3 if family.alphabet is PROTEIN else 0.6
    matched = float(probability.sum(dtype=float))
    # With few matches there is little to go on, and the family counts as typical.
    identity = (float(probability[same].sum(dtype=float)) - typical * matched) / (matched + 20)
    share = matched / np.minimum(probes[:, -1] - probes[:, -2], window_sides(probes)[:, 1]).sum()
    down, across = (np.diff(sites[probability > 0.5]) for sites in (first, second))
    gaps = np.count_nonzero((down != across) & (down > 0) & (down < tuned.longest_counted))
    gap_rate = (gaps + tuned.prior_gaps) / (matched * share * tuned.few_gaps + tuned.prior_gaps)
    return Likeness(
        round(min(identity, tuned.most_identity), 2),
        round(float(share - 0.8), 2),
        round(min(float(gap_rate), 1), 3),
    )


def model_for(family: Family, parameters: Parameters, likeness: Likeness) -> Model:
    value = dict(parameters)
    value["match"] += value["match_by_coverage"] * likeness.coverage
    for name in ("short_gap", "long_gap"):
        value[name] += value["gaps_by_identity"] * likeness.identity
        if family.alphabet is not PROTEIN:
            # Squared, since the probes ran under cheap gaps, and so counted too many.
            value[name] += 2 * np.log(likeness.gap_rate)
    value["ragged_end"] += value["ragged_end_by_coverage"] * likeness.coverage
    value["overhang"] = max(value["overhang"], tuning.pair_model.least_overhang)
    sharpness = np.exp(
        value["sharpness_by_identity"] * likeness.identity
        + value["sharpness_by_coverage"] * likeness.coverage
    )

    composition = family.alphabet.composition(family.codes)
    if family.alphabet is PROTEIN:
        lean = np.exp(value["match_hydropathy"] * HYDROPATHY + value["match_rare"] * RARE)
        odds = _balanced(sharpness * _protein_scores(value), composition) * np.outer(lean, lean)
        gap_factors = _protein_gap_factors(family, value)
    else:
        scores = value["same"] * np.eye(4) + value["transition"] * np.roll(np.eye(4), 2, axis=0)
        odds = _balanced(sharpness * scores, composition)
        gap_factors = np.ones(family.site_count, np.float32)
    odds = with_ambiguity(odds, family.alphabet) * np.exp(value["match"])
    steps = np.exp([value[name] for name in Steps._fields])
    steps /= 1 + steps * [name.endswith("extend") for name in Steps._fields]
    weights = gap_factors, portable(odds), _with_loose_ends(Steps(*steps), likeness)
    return Model(family.codes, *weights, len(family.alphabet.standard))


def _with_loose_ends(steps: Steps, likeness: Likeness) -> Steps:
    """Close relatives are often cut at different places, unlike the families that were fitted.

    If an overhang cost more than a gap, a row's first residue would be stranded in column 1.
    """
    least = 3 * steps.short_gap * (max(likeness.identity, 0) / tuning.pair_model.most_identity) ** 2
    loose = steps._replace(overhang=max(steps.overhang, least))
    return Steps(*portable(np.array(loose)).tolist())


def _protein_scores(value: Parameters) -> Doubles:
    scores = value["same"] * np.eye(len(PROTEIN.standard))
    for name, matrix in MATRICES.items():
        table, spread = _table_and_spread(matrix)
        scores = scores + value[name] * table / spread
    return scores


@cache
def _table_and_spread(matrix: str) -> tuple[Doubles, float]:
    table = standard_scores(builtin_matrix(matrix), PROTEIN)
    return table, float(table.std())


def _balanced(log_odds: Doubles, composition: Doubles) -> Doubles:
    """Return odds under which each letter's mean against the family's composition is 1."""
    odds, scale = np.exp(log_odds), np.ones(len(log_odds))
    for _ in range(12):
        scale = np.sqrt(scale / (odds * scale * composition).sum(axis=1))
    return odds * np.outer(scale, scale)


def _protein_gap_factors(family: Family, value: Parameters) -> Floats:
    """Gaps are rare in the buried core, and common in loops and near the ends."""
    nearby = value["gap_hydropathy"] * HYDROPATHY + value["gap_loop"] * IN_LOOPS
    by_code, factors = (PROTEIN.meanings * nearby).sum(axis=1), []
    near_end = value["gap_end"] * np.exp(-np.arange(201) / 8)
    for batch in batches(family.lengths, SITES_AT_ONCE):
        lengths, sites = family.lengths[batch], slice(*family.starts[[batch.start, batch.stop]])
        position = spans(0 * lengths, lengths)
        to_end = np.minimum(np.minimum(position, lengths.repeat(lengths) - 1 - position), 200)
        by_site = np.pad(by_code[family.codes[sites]], 4)
        smoothed = np.convolve(by_site, np.array([1, 2, 3, 4, 5, 4, 3, 2, 1]) / 25, "valid")
        factors.append(portable(np.exp(smoothed[: len(to_end)] + near_end[to_end])))
    return np.concatenate(factors)
