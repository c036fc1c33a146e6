"""The letters of proteins and nucleic acids, and their codes."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from graphalign.algorithms.arrays import Codes, Doubles, Flags
from graphalign.model.records import GAP_LETTERS

RESIDUE_LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz*?"
SHORTEST_MASK = 10


def ascii_codes(letters: str) -> Codes:
    return np.frombuffer(letters.encode("ascii"), np.uint8)


def gaps_in(letters: str) -> Flags:
    return np.isin(ascii_codes(letters), ascii_codes(GAP_LETTERS))


def sample_of(codes: Codes) -> Codes:
    """A million letters show a composition. The step is odd, and no multiple of a codon."""
    return codes[:: 1 + len(codes) // 2**22 * 6]


@dataclass(frozen=True, eq=False)
class Alphabet:
    """The standard letters have the lowest codes. The last code stands for anything unknown."""

    standard: str
    ambiguous: Mapping[str, str]
    synonyms: Mapping[str, str]

    def __reduce__(self) -> str:
        """An alphabet is told by its identity, so it must stay itself on a cluster's worker."""
        return "PROTEIN" if self is PROTEIN else "NUCLEIC"

    @cached_property
    def letters(self) -> str:
        return self.standard + "".join(self.ambiguous)

    @cached_property
    def meanings(self) -> Doubles:
        """For each code, the share that each standard letter has in it."""
        options = [self.ambiguous.get(letter, letter) for letter in self.letters]
        table = np.array([[letter in option for letter in self.standard] for option in options])
        return np.asarray(table / table.sum(axis=1, keepdims=True))

    @cached_property
    def _codes(self) -> Codes:
        table = np.full(256, len(self.letters) - 1, np.uint8)
        for letter in (*self.letters, *self.synonyms):
            code = self.letters.index(self.synonyms.get(letter, letter))
            table[[ord(letter), ord(letter.lower())]] = code
        return table

    def encode(self, letters: str) -> Codes:
        return self._codes[ascii_codes(letters)]

    def decode(self, codes: Codes, molecule: str) -> str:
        """The code after the last is the gap."""
        letters = self.letters.replace("T", "U") if molecule == "rna" else self.letters
        return ascii_codes(letters + GAP_LETTERS[0])[codes].tobytes().decode()

    @cached_property
    def mask(self) -> re.Pattern[bytes]:
        """Finds the long runs of unknown letters among codes."""
        return re.compile(rb"\x%02x{%d,}" % (len(self.letters) - 1, SHORTEST_MASK))

    def composition(self, codes: Codes) -> Doubles:
        """Return the standard letters' frequencies, drawn towards even ones when there are few."""
        size = len(self.standard)
        counts = np.bincount(sample_of(codes), minlength=size)[:size] + 200 / size
        return np.asarray(counts / counts.sum())


_AMINO_ACIDS = "ARNDCQEGHILKMFPSTWYV"
PROTEIN = Alphabet(
    _AMINO_ACIDS, {"B": "DN", "Z": "EQ", "J": "IL", "X": _AMINO_ACIDS}, {"U": "C", "O": "K"}
)
_LITERAL_PROTEIN = Alphabet(
    _AMINO_ACIDS, {**PROTEIN.synonyms, "*": _AMINO_ACIDS, **PROTEIN.ambiguous}, {}
)
NUCLEIC = Alphabet(
    "ACGT",
    {"R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT", "M": "AC"}
    | {"B": "CGT", "D": "AGT", "H": "ACT", "V": "ACG", "N": "ACGT"},
    {"U": "T"},
)


def alphabet_of(molecule: str) -> Alphabet:
    return PROTEIN if molecule == "protein" else NUCLEIC


def literal_alphabet(molecule: str) -> Alphabet:
    """Here U, O and * are letters of their own, so that only equal residues count as identical."""
    return _LITERAL_PROTEIN if molecule == "protein" else NUCLEIC
