"""The bases of coding DNA, where the letters are the amino acids that they encode.

A synonymous base that two codons share speaks for their match, and so does a change of amino acid
that takes one base only. Each base has three features: one for being a purine, and two for which
purine or pyrimidine it is. So a transition costs less than a transversion.
"""

import numpy as np

from graphalign.algorithms.arrays import Codes
from graphalign.evidence.pairhmm.hmm import Model, portable
from graphalign.evidence.pairhmm.source import Source
from graphalign.evidence.pairhmm.survey import IMAGINED, Probes, Traits
from graphalign.model.alphabet import NUCLEIC
from graphalign.model.records import Record
from graphalign.runtime.workers import Workers

_FEATURES = np.array([[1, 1, 0], [-1, 0, 1], [1, -1, 0], [-1, 0, -1]])  # of A, C, G and T


class Bases(Source):
    name = "bases"
    voices = tuple(
        f"{place}_{feature}"
        for place in ("first", "second", "third")
        for feature in ("class", "base", "base")
    )

    def knows_of(self, record: Record) -> bool:
        return bool(record.coding)

    def _codons(self) -> Codes:
        """A broken codon is unknown as a whole, since its bases may stand in any of its places."""
        codons = NUCLEIC.encode("".join(record.coding for record in self.family.records))
        codons = codons.reshape(-1, 3)
        codons[codons.max(axis=1) == len(NUCLEIC.letters) - 1] = len(NUCLEIC.letters) - 1
        return codons

    def adapted(self, model: Model, workers: Workers) -> Model:
        features = []
        for bases in self._codons().T:
            centred = _FEATURES - (NUCLEIC.composition(bases)[:, None] * _FEATURES).sum(axis=0)
            features.append(portable(NUCLEIC.meanings @ centred)[bases])
        return model.with_features(np.pad(np.hstack(features), ((0, 0), (1, 0))))

    def corrected(self, traits: Traits, probes: Probes) -> Traits:
        """`silent` is the logarithm of the changes in third bases alone, for each of amino acid."""
        third = self._codons()[:, 2]
        silent = np.sum(~probes.differs & (third[probes.first] != third[probes.second]))
        ratio = (silent + IMAGINED) / (probes.differs.sum() + IMAGINED)
        return traits | {"codons": 1, "silent": np.log(ratio)}
