"""Extension along a diagonal, until the score has dropped too far under its best (X-drop)."""

from typing import NamedTuple

from graphalign.algorithms.arrays import Codes, Doubles
from graphalign.runtime.jit import helper


class Extension(NamedTuple):
    scores: Doubles  # by two codes
    drop: float


@helper
def extended(
    rule: Extension, these: Codes, those: Codes, shift: int, way: range
) -> tuple[int, float]:
    """Return how many sites of the way score best against those `shift` on, and their score."""
    score, best, length = 0.0, 0.0, 0
    for steps, site in enumerate(way, 1):
        score += rule.scores[these[site], those[site + shift]]
        if score <= best - rule.drop:
            break
        if score > best:
            best, length = score, steps
    return length, best
