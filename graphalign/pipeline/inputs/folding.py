"""Gives RNAs their base pairs: from a given structure."""

import logging
from dataclasses import replace

import numpy as np

from graphalign.algorithms.arrays import UNIT, ids
from graphalign.formats.detection import Parsed
from graphalign.model.alphabet import gaps_in
from graphalign.model.markup import pairs_in
from graphalign.model.shapes import BasePairs

log = logging.getLogger(__name__)


def with_given_pairs(parsed: Parsed, label: str) -> Parsed:
    """Each row takes those pairs of a consensus structure in which it has both bases."""
    if (columns := pairs_in(parsed.markup.structure)) is None:
        log.warning("%s: the brackets of its SS_cons do not balance, so that is not used", label)
    if columns is None or not len(columns):
        return parsed
    log.info("%s: took the base pairs from its SS_cons", label)
    records = []
    for record in parsed.records:
        is_base = ~gaps_in(record.letters)
        left, right = ids(np.cumsum(is_base)[columns[is_base[columns].all(axis=1)]].T - 1)
        pairs = BasePairs(left, right, np.full_like(left, UNIT))
        records.append(replace(record, base_pairs=pairs.packed()))
    return parsed._replace(records=records)
