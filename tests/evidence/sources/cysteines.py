"""A small source of evidence, as the guide for contributors shows it."""

import numpy as np

from graphalign.evidence.pairhmm.source import Source


class Cysteines(Source):
    name, rounds, nats = "cysteines", 1, 6

    def knows_of(self, record):
        return "C" in record.letters

    def log_odds(self, window, likely):
        is_cysteine = self.family.codes == self.family.alphabet.encode("C")
        rows = is_cysteine[window.top : window.bottom]
        return np.float32(self.nats) * np.outer(rows, is_cysteine[window.left : window.right])
