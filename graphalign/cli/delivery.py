"""Where the results of a run go."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, Self

from graphalign.cli.blocks import show_blocks
from graphalign.errors import InputError, UsageError
from graphalign.formats.choices import EXTENSIONS, OutputChoices
from graphalign.formats.compression import unpacked_name
from graphalign.formats.output import is_stream, is_terminal, real_path
from graphalign.formats.text import STANDARD_STREAM, listed
from graphalign.formats.writers import require_separate, side_files, write_chosen
from graphalign.model.names import unique_names
from graphalign.model.placement import Placement
from graphalign.model.run import Run
from graphalign.store import runfile

log = logging.getLogger(__name__)


def stem_of(source: str) -> str:
    """Return what an input's results are named after."""
    return "stdin" if source == STANDARD_STREAM else unpacked_name(source).stem


@dataclass(frozen=True)
class Delivery:
    output: str | None
    save: str | None
    choices: OutputChoices

    @classmethod
    def taken_from(cls, options: dict[str, Any]) -> Self:
        """Remove the output options from a command's options."""
        chosen = {option.name: options.pop(option.name) for option in fields(OutputChoices)}
        return cls(options.pop("output"), options.pop("save"), OutputChoices.of(**chosen))

    def for_each(self, sources: Sequence[str]) -> list["Delivery"]:
        """Return a checked delivery for each input. Several inputs write into folders."""
        deliveries: list[Delivery] = [self]
        if len(sources) > 1 or (self.output and _names_folder(self.output)):
            deliveries = self._into_folders(sources)
        inputs = {real_path(source) for source in sources if not is_stream(source)}
        for delivery in deliveries:
            delivery.check()
            for path in (delivery.output, *delivery._side_files):
                if path and not is_stream(path) and real_path(path) in inputs:
                    raise UsageError(f"{path} is an input and would be replaced; write elsewhere")
        return deliveries

    def check(self) -> None:
        if self.output and self.output.endswith(runfile.SUFFIX):
            raise UsageError(f"-o is for the alignment; keep a run with --save {self.output}")
        self.choices.format_for(self.output)
        require_separate(self.output, *self._side_files)

    def deliver(self, run: Run) -> None:
        if self.save:
            runfile.save(run, self.save)
        if not run.is_complete:
            log.info("stopped after %s; go on with `graphalign resume`", run.stage)
            return
        self._name_lonely_rows(run)
        for_the_eye = is_terminal(self.output) and self.choices.format is None
        write_chosen(run, self.output, self.choices, show_blocks if for_the_eye else None)

    @property
    def _side_files(self) -> list[str | Path]:
        return side_files(self.output, self.choices) + ([self.save] if self.save else [])

    def _into_folders(self, sources: Sequence[str]) -> list["Delivery"]:
        stems, several = list(map(stem_of, sources)), len(sources) > 1
        if not self.output or self.output == STANDARD_STREAM:
            raise UsageError("several inputs need a folder for their alignments; add -o FOLDER")
        if several and (self.save or self.choices.trim_map):
            raise UsageError("--save and --trim-map name one file; give one input at a time")
        if len(set(stems)) < len(stems):
            raise UsageError("two inputs have one stem and would share an output; rename one")
        folder, extension = _made(self.output), EXTENSIONS[self.choices.format or "fasta"][0]
        tables = _made(self.choices.confidence) if several and self.choices.confidence else None

        def named(stem: str) -> "Delivery":
            table = tables / f"{stem}.confidence.tsv" if tables else self.choices.confidence
            choices = replace(self.choices, confidence=table)
            return replace(self, output=str(folder / f"{stem}{extension}"), choices=choices)

        return list(map(named, stems))

    def _name_lonely_rows(self, run: Run) -> None:
        if sum(run.family.lengths > 0) < 2:
            return
        placement = Placement.of(run)
        where = "" if self.output is None or is_stream(self.output) else f"{self.output}: "
        if not placement.aligned.any():
            log.info("%snothing was alignable; residues share a column only by chance", where)
        elif rows := placement.lonely_rows():
            names = unique_names(run.family.given)
            lonely = listed([names[row] for row in rows])
            log.info("%sthese share nothing, or almost nothing, with the rest: %s", where, lonely)


def _names_folder(output: str) -> bool:
    return output.endswith("/") or Path(output).is_dir()


def _made(folder: str | Path) -> Path:
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"cannot make the folder {folder}: {error.strerror}; choose another place"
        ) from error
    return Path(folder)
