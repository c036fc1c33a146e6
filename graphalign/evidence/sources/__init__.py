"""Evidence beyond the letters. The log-odds of all sources add up."""

from graphalign.evidence.pairhmm.source import Source
from graphalign.evidence.sources.base_pairs import Pairing
from graphalign.evidence.sources.bases import Bases
from graphalign.evidence.sources.contacts import Contacts
from graphalign.evidence.sources.context import Context
from graphalign.evidence.sources.language import Language
from graphalign.model.family import Family

SOURCES: list[type[Source]] = [Context, Bases, Language, Contacts, Pairing]


def sources_for(family: Family) -> list[Source]:
    """Return those that know any of its sequences."""
    return [source for kind in SOURCES if (source := kind(family)).knows.any()]
