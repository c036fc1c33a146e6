"""Where the results of a run go."""

import logging
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, Self

from graphalign.columns.suspects.finding import suspects_in
from graphalign.errors import InputError, UsageError
from graphalign.formats.choices import ENDINGS, EXTENSIONS, OutputChoices
from graphalign.formats.compression import unpacked_name
from graphalign.formats.gate import RUN, Output, admit
from graphalign.formats.output import is_stream, is_terminal
from graphalign.formats.text import STANDARD_STREAM
from graphalign.formats.variants.calling import reference_row
from graphalign.formats.writers import outputs_of, write_chosen
from graphalign.model.alignment import Alignment
from graphalign.model.run import Run
from graphalign.model.suspects import Suspect
from graphalign.pipeline.notes import notes_on
from graphalign.runtime.workers import ONE_THREAD, Workers
from graphalign.store import runfile
from graphalign.store.replacing import save_over

log = logging.getLogger(__name__)


def stem_of(source: object) -> str:
    """Return what an input's results are named after, if it is a file."""
    if not isinstance(source, str | os.PathLike):
        return ""
    return "stdin" if source == STANDARD_STREAM else unpacked_name(os.fspath(source)).stem


@dataclass(frozen=True)
class Delivery:
    """For one family its paths name files, and for a batch they name folders."""

    output: str | None
    save: str | None
    choices: OutputChoices

    @classmethod
    def taken_from(cls, options: dict[str, Any]) -> Self:
        """Remove the output options from a command's options."""
        chosen = {option.name: options.pop(option.name, None) for option in fields(OutputChoices)}
        return cls(options.pop("output"), options.pop("save"), OutputChoices.of(**chosen))

    def for_one(self, source: str, others: Sequence[str] = ()) -> "Delivery":
        """Return the checked delivery of a lone input. Its alignment may go into a folder."""
        delivery = self
        if self.output and (self.output.endswith("/") or Path(self.output).is_dir()):
            make_folder(self.output)
            delivery = replace(self, output=str(Path(self.output, self.name_for(stem_of(source)))))
        delivery.check([source, *others])
        return delivery

    def for_family(self, stem: str, base: str = "") -> "Delivery":
        """Return the files of one family in a batch's folders, which are relative to `base`."""

        def inside(folder: str | Path | None, name: str) -> str | None:
            return os.path.join(base, folder, name) if folder else None  # noqa: PTH118, for speed

        files: dict[str, Any] = {
            option: inside(folder, f"{stem}.{ENDINGS[option]}")
            for option, folder in self.choices.for_each_family.items()
        }
        return Delivery(
            inside(self.output, self.name_for(stem)),
            inside(self.save, f"{stem}{runfile.SUFFIX}"),
            replace(self.choices, **files) if files else self.choices,
        )

    def name_for(self, stem: str) -> str:
        return stem + EXTENSIONS[self.choices.format or "fasta"][0]

    @property
    def outputs(self) -> list[Output]:
        return outputs_of(self.output, self.choices) + [(self.save, RUN)] * bool(self.save)

    @property
    def files(self) -> list[str | Path]:
        return [path for path, _ in self.outputs if path]

    @property
    def folders(self) -> list[str | Path]:
        return list(filter(None, [self.output, self.save, *self.choices.for_each_family.values()]))

    def check_as_folders(self) -> None:
        if not self.output or STANDARD_STREAM in self.folders:
            raise UsageError("several inputs need a folder for their alignments; add -o FOLDER")
        if self.save and self.save.endswith(runfile.SUFFIX):
            raise UsageError(f"each input has a run of its own; name a folder, not {self.save}")
        for option in ("trim_map", "insertions"):
            if getattr(self.choices, option):
                flag = option.replace("_", "-")
                raise UsageError(f"--{flag} names one file; leave it out to get one for each input")
        self.choices.format_for(None)

    def check(self, inputs: Sequence[str] = ()) -> None:
        if self.output and self.output.endswith(runfile.SUFFIX):
            raise UsageError(f"-o is for the alignment; keep a run with --save {self.output}")
        self.choices.format_for(self.output)
        admit(self.outputs, inputs)

    def check_against(self, run: Run) -> None:
        """Refuse now what could not be written once the run is aligned."""
        if self.choices.format_for(self.output) == "vcf":
            family = run.family
            is_protein = family.molecule == "protein" and family.letters_per_site == 1
            reference_row(family.input_names.unique, self.choices.reference, is_protein)

    def deliver(
        self,
        run: Run,
        show: Callable[[Alignment], None] | None = None,
        workers: Workers = ONE_THREAD,
    ) -> list[Suspect]:
        """Write all that was asked for. On a terminal, `show` gets the alignment."""
        if self.save:
            save_over(run, self.save)
        if not run.is_complete:
            log.info("stopped after %s; go on with `graphalign resume`", run.stage)
            return []
        where = "" if self.output is None or is_stream(self.output) else f"{self.output}: "
        suspects = suspects_in(run, workers)
        for note in notes_on(run, suspects):
            log.info("%s%s", where, note)
        for_the_eye = is_terminal(self.output) and self.choices.format is None
        write_chosen(run, self.output, self.choices, suspects, show if for_the_eye else None)
        return suspects

    def for_replicates(self, count: int) -> list[str]:
        """Return their files, which are in the folder that `output` names."""
        if not self.output or self.output == STANDARD_STREAM:
            raise UsageError("--replicates writes a file for each; add -o FOLDER")
        if self.choices.for_each_family or self.choices.trim_map or self.choices.insertions:
            raise UsageError("--replicates writes only alignments; leave out the other files")
        make_folder(self.output)
        stems = (f"replicate-{number:0{len(str(count))}}" for number in range(1, count + 1))
        files = [str(Path(self.output, self.name_for(stem))) for stem in stems]
        outputs = (each for file in files for each in outputs_of(file, self.choices))
        admit([*outputs, *[(self.save, RUN)] * bool(self.save)])
        if older := set(Path(self.output).glob(self.name_for("replicate-*"))) - set(
            map(Path, files)
        ):
            log.warning("%s and any like it are left from before; delete them", min(older))
        return files


def make_folder(folder: str | Path) -> None:
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"cannot make the folder {folder}: {error.strerror}; choose another place"
        ) from error
