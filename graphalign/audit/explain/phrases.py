"""Tables of wordings. The first row whose conditions fit the facts is taken, and those fill it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

Facts = Mapping[str, Any]


@dataclass(frozen=True)
class Phrase:
    when: Facts
    says: str

    def fits(self, facts: Facts) -> bool:
        return all(facts[name] == value for name, value in self.when.items())


_Row = TypeVar("_Row", bound=Phrase)


def when(**facts: object) -> Facts:
    return facts


def first_fit(table: Sequence[_Row], facts: Facts) -> _Row:
    for row in table:
        if row.fits(facts):
            return row
    raise LookupError("no decision accounts for their edge")


def say(table: Sequence[Phrase], facts: Facts) -> str:
    return first_fit(table, facts).says.format_map(facts)


def say_all(table: Sequence[Phrase], facts: Facts) -> tuple[str, ...]:
    return tuple(row.says.format_map(facts) for row in table if row.fits(facts))


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
