"""The evidence that a family's records bring beside their letters."""

from graphalign.evidence.pairhmm.source import EvidenceSource
from graphalign.evidence.sources.base_pairs import Pairing
from graphalign.evidence.sources.contacts import Contacts
from graphalign.model.family import Family


def source_for(family: Family) -> EvidenceSource | None:
    if any(record.trace for record in family.records):
        return Contacts.of(family)
    return Pairing.of(family) if any(record.base_pairs for record in family.records) else None
