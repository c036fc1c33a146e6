"""A protein language model's view of each residue, which its record carries as an embedding."""

import numpy as np

from graphalign.evidence.pairhmm.hmm import Model, portable
from graphalign.evidence.pairhmm.source import Source
from graphalign.evidence.sources.features import BIAS, FEATURES, GAP, centred
from graphalign.model.records import Record
from graphalign.model.shapes import Embedding
from graphalign.runtime.workers import Workers


class Language(Source):
    name = calibration = "embeddings"
    voices = ("language_against", "language_for") + ("language",) * (Embedding.WIDTH - 2)

    @property
    def is_optional(self) -> bool:
        return True

    def knows_of(self, record: Record) -> bool:
        return bool(record.embedding)

    def adapted(self, model: Model, workers: Workers) -> Model:
        """The biases a and b count only if both sites are known. So they go in as features:

        a + b = (a + 1)(b + 1) / 2 - (a - 1)(b - 1) / 2
        """
        outputs = centred(Embedding.of(self.family.records).outputs, self.family.lengths)
        known = self.knows[self.family.sequence_of, None] * np.float32(0.5**0.5)
        biases = known * (outputs[:, BIAS, None] + np.array([-1, 1], np.float32))
        gap_factors = portable(model.gap_factors * np.exp(outputs[:, GAP], dtype=float))
        features = np.hstack([0 * known, biases, outputs[:, FEATURES]])
        return model._replace(gap_factors=gap_factors).with_features(features)
