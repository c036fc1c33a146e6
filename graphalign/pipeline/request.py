"""From the user's options and input to a run that is ready to start."""

import logging
import platform
from collections.abc import Collection
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, Self, get_args

import numpy

from graphalign.errors import InputError, UsageError, require_choice
from graphalign.evidence.language.embedding import embedded
from graphalign.evidence.language.weights import Weights
from graphalign.evidence.sources.folding import folded
from graphalign.formats.anchors import read_anchors
from graphalign.formats.detection import parse
from graphalign.formats.features.files import FeatureFiles
from graphalign.formats.lengths import require_countable
from graphalign.formats.matrices import read_matrix
from graphalign.formats.sequences import Source, label_of_source
from graphalign.formats.structures.folder import StructureFolder
from graphalign.formats.text import Snapshot, listed, read_lines, require_few
from graphalign.methods import METHODS, METHODS_USING, method_named, require_graph
from graphalign.methods.base import Method
from graphalign.methods.posterior.method import Posterior
from graphalign.model.constraints import Constraints
from graphalign.model.family import Family
from graphalign.model.run import Run
from graphalign.model.settings import MOLECULES, Settings
from graphalign.pipeline.delivery import stem_of
from graphalign.pipeline.inputs.adding import OldAlignment
from graphalign.pipeline.inputs.given import read_assessed
from graphalign.pipeline.inputs.reading import Reading, read_family, refuse_translation
from graphalign.pipeline.limits import require_feasible
from graphalign.runtime.jit.keys import version_of
from graphalign.runtime.workers import ONE_THREAD, Workers
from graphalign.version import __version__

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Request:
    """The options of `align` that apply to every family alike."""

    settings: Settings = field(default_factory=Settings)
    molecule: str | None = None
    anchors: str | Path | None = None
    add_to: OldAlignment | None = None
    tree: str | Path | None = None
    assesses: bool = False  # the input is an alignment, whose columns are to stay
    structures: StructureFolder | None = None
    language_model: Weights | None = None
    features: FeatureFiles | None = None

    @classmethod
    def of(cls, **options: Any) -> Self:
        """Take options by the names of their flags. None leaves one at its default."""
        chosen = {name: value for name, value in options.items() if value is not None}
        molecule, anchors = chosen.pop("type", None), chosen.pop("anchors", None)
        add_to, realign_new = chosen.pop("add_to", None), chosen.pop("realign_new", False)
        tree, structures = chosen.pop("tree", None), chosen.pop("structures", None)
        features, existing = chosen.pop("features", None), chosen.pop("existing", None)
        require_choice("type", molecule, (None, *MOLECULES))
        for name in chosen:
            require_choice("option", name, [setting.name for setting in fields(Settings)])
        in_use = [
            name for name in chosen if name not in ("translate", "fold", "fast") or chosen[name]
        ]
        in_use += ["tree"] * (tree is not None) + ["structures"] * (structures is not None)
        method = _method_for(in_use, chosen.pop("method", None))
        if "matrix" in chosen:
            chosen["matrix"] = read_matrix(chosen["matrix"])
        if weights := Weights.of(chosen["language_model"]) if "language_model" in chosen else None:
            chosen["language_model"] = weights.name
        settings = Settings(method.name, **chosen)
        method.check_options(settings, tree)
        if anchors is not None:
            require_graph(method.name, "--anchors")
        if settings.fold and (settings.codon or structures is not None or weights):
            raise UsageError(
                "--fold is for RNA, and --codon, --structures and --language-model for proteins; "
                "choose"
            )
        old = OldAlignment.of(add_to, realign_new, settings, existing)
        folder = None if structures is None else StructureFolder.of(structures)
        files = FeatureFiles.of(features) if features else None
        return cls(settings, molecule, anchors, old, tree, False, folder, weights, files)

    def assessing(self) -> Self:
        return replace(self, assesses=True)

    def self_contained(self) -> Self:
        """Read the files that it names. Its `repr` then shows all that can change a result."""
        named = (option.name for option in fields(self) if Path in get_args(option.type))
        files: dict[str, Any] = {
            name: Snapshot.of(path) for name in named if (path := getattr(self, name))
        }
        if self.language_model:
            self.language_model.fetched()
        files["features"] = self.features and replace(self.features, is_shared=True)
        return replace(self, structures=self.structures and self.structures.shared(), **files)

    def require_old_alignment(self) -> None:
        if self.add_to is None:
            raise UsageError("--keep-length keeps the width of an alignment; add --add-to ALN")

    def new_run(self, source: Source | None, workers: Workers = ONE_THREAD) -> Run:
        """Without a source, the structures are the input."""
        reading = self._read(source)
        if self.features:
            reading = reading._replace(records=self.features.attached(reading.records))
        require_few(
            len(reading.records), label := label_of_source([] if source is None else source)
        )
        require_countable(sum(len(record.letters) for record in reading.records), label)
        constraints = _constraints(reading, self.anchors)
        family = Family.of(reading.records, reading.molecule, constraints.rows, constraints.gapping)
        method = method_named(self.settings.method)
        run = Run.new(
            method.arranged(family, constraints, self.settings), self.settings, constraints
        )
        run = admitted(method.prepared(run, self.tree))
        if weights := self.language_model:
            sequences = Posterior().compared(run, workers)
            return replace(run, family=embedded(run.family, sequences, weights, workers))
        return replace(run, family=folded(run.family, workers)) if self.settings.fold else run

    def structures_fingerprint(self, source: Snapshot) -> str:
        """Tell apart the contents of the structure files that this family would use."""
        if not self.structures:
            return ""
        records = [*parse(read_lines(source), source).records, *getattr(self.add_to, "rows", ())]
        return self.structures.fingerprint_for(stem_of(source), records)

    def _read(self, source: Source | None) -> Reading:
        if source is None:
            return self._read_structures()
        read = read_assessed if self.assesses else read_family
        read = self.add_to.combined_with if self.add_to else read
        reading = read(source, self.molecule, self.settings)
        label, is_protein = label_of_source(source), reading.molecule == "protein"
        if self.settings.fold and is_protein:
            raise InputError(f"{label} holds proteins, and --fold is for RNA; leave it out")
        if self.language_model and not is_protein:
            raise InputError(
                f"{label} holds nucleotides, and --language-model is for proteins; "
                "add --codon for genes, or else leave it out"
            )
        if not self.structures:
            return reading
        if not is_protein:
            raise InputError(
                f"{label} holds nucleotides, and --structures is for proteins; "
                "add --codon for genes, or give --fold in its place for RNA"
            )
        stem = stem_of(source)
        return reading._replace(records=self.structures.attached(reading.records, stem, label))

    def _read_structures(self) -> Reading:
        if not self.structures or self.add_to:
            raise UsageError("there is nothing to align; name a file of sequences")
        refuse_translation(self.settings, str(self.structures.path))
        return Reading(self.structures.records(), "protein")


def _method_for(options: Collection[str], asked: str | None) -> Method:
    """Return a method that heeds all these options: the one asked for, or else the best."""
    method = method_named(asked or Settings.method)
    if not asked and _unheeded(options, method):
        called = [m for m in METHODS.values() if set(m.called_for_by) & set(options)]
        method = min(called, key=lambda each: len(_unheeded(options, each)), default=method)
        if called and not _unheeded(options, method):
            log.info(
                "--%s calls for the method %s, so this run leaves the default method, %s",
                next(o for o in method.called_for_by if o in options).replace("_", "-"),
                method.name,
                Settings.method,
            )
    for option in _unheeded(options, method):
        raise UsageError(
            f"--{option.replace('_', '-')} has no effect on the method {method.name}; "
            f"leave it out, or give --method {' or '.join(METHODS_USING[option])}"
        )
    return method


def _unheeded(options: Collection[str], method: Method) -> list[str]:
    return [name for name in METHODS_USING if name in options and name not in method.options]


def admitted(run: Run) -> Run:
    """Refuse a new run that is too large, before any store holds it. Note what will compute it."""
    if run.constraints.demands:
        require_graph(run.settings.method, "a pin or a ban")
    require_feasible(run)
    versions = {
        "graphalign": __version__,
        "python": platform.python_version(),
        "numpy": numpy.__version__,
        "numba": version_of("numba"),
    }
    return replace(run, provenance={"versions": versions})


def _constraints(reading: Reading, anchors: str | Path | None) -> Constraints:
    records, _, given = reading
    constraints = Constraints(read_anchors(anchors, records) if anchors else (), given=given)
    if flipped := [records[row].name for row in sorted(constraints.rows) if records[row].flipped]:
        log.warning("anchors count along the flipped letters of %s", listed(flipped))
    for number, anchor in enumerate(constraints.anchors, 1):
        if constraints.is_settled(anchor):
            raise InputError(
                f"anchor {number} lies within a given alignment, whose columns do not change; "
                "anchor a sequence that is being added"
            )
    return constraints
