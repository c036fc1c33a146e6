"""From what the user asks for to a run that is ready to start."""

import platform
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, Self

import numba
import numpy

from graphalign.errors import InputError, UsageError
from graphalign.formats.anchors import read_anchors
from graphalign.formats.matrices import read_matrix
from graphalign.formats.sequences import Source, molecule_of, read_sequences
from graphalign.model.constraints import Constraints
from graphalign.model.family import Family
from graphalign.model.run import Run
from graphalign.model.settings import MOLECULES, Settings
from graphalign.version import __version__


@dataclass(frozen=True)
class Request:
    """The options of `align` that apply to every family alike."""

    settings: Settings = field(default_factory=Settings)
    molecule: str | None = None
    anchors: str | Path | None = None

    @classmethod
    def of(cls, **options: Any) -> Self:
        """Take options by the names of their flags. None leaves one at its default."""
        given = {name: value for name, value in options.items() if value is not None}
        molecule, anchors = given.pop("type", None), given.pop("anchors", None)
        if molecule not in (None, *MOLECULES):
            raise UsageError(f"there is no type {molecule!r}; choose from {', '.join(MOLECULES)}")
        known = [setting.name for setting in fields(Settings)]
        if unknown := sorted(given.keys() - set(known)):
            raise UsageError(f"there is no option {unknown[0]}; choose from {', '.join(known)}")
        if "matrix" in given:
            given["matrix"] = read_matrix(given["matrix"])
        return cls(Settings(**given), molecule, anchors)

    def new_run(self, source: Source) -> Run:
        records = read_sequences(source)
        molecule = self.molecule or molecule_of(records)
        if self.settings.translate and molecule == "protein":
            raise InputError("only DNA or RNA can be translated; leave out --translate")
        constraints = Constraints(read_anchors(self.anchors, records) if self.anchors else ())
        run = Run.new(Family.of(records, molecule, constraints.rows), self.settings, constraints)
        return replace(run, provenance={"versions": versions()})


def versions() -> dict[str, str]:
    return {
        "graphalign": __version__,
        "python": platform.python_version(),
        "numpy": numpy.__version__,
        "numba": numba.__version__,
    }
