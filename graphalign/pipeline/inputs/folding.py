"""Gives RNAs their base pairs: from a given structure, or by ViennaRNA (Lorenz et al. 2011)."""

import logging
from dataclasses import replace

import numpy as np

from graphalign.algorithms.arrays import UNIT, ids
from graphalign.errors import require_extra
from graphalign.formats.detection import Parsed
from graphalign.model.alphabet import NUCLEIC, gaps_in
from graphalign.model.family import Family
from graphalign.model.markup import pairs_in
from graphalign.model.records import Record
from graphalign.model.shapes import BasePairs

log = logging.getLogger(__name__)

LEAST_PROBABILITY = 0.01
# The time to fold a sequence whole grows with the cube of its length.
LONGEST_WHOLE, WINDOW, LONGEST_SPAN = 400, 160, 120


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


def folded(family: Family) -> Family:
    """A record that was given its base pairs keeps them."""
    records = [
        _folded(record) if record.base_pairs is None else record
        for record in family.backbone.records
    ]
    return replace(family, records=(*records, *family.records[len(records) :]))


def _folded(record: Record) -> Record:
    vienna = require_extra("RNA", "fold")
    letters = NUCLEIC.decode(NUCLEIC.encode(record.letters), "rna")
    window = (WINDOW, LONGEST_SPAN) if len(letters) > LONGEST_WHOLE else (len(letters),) * 2
    pairs = vienna.pfl_fold(letters, *window, LEAST_PROBABILITY) if letters else []
    table = sorted((each.i - 1, each.j - 1, round(min(each.p, 1) * UNIT)) for each in pairs)
    return replace(record, base_pairs=BasePairs(*ids(np.reshape(table, (-1, 3))).T).packed())
