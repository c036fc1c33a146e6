"""Where the results of a run go."""

import logging
from dataclasses import dataclass
from typing import Any, Self

from graphalign.formats.output import require_writable
from graphalign.formats.writers import write_alignment
from graphalign.model.run import Run
from graphalign.store import runfile

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Delivery:
    output: str | None
    case: str
    save: str | None

    @classmethod
    def taken_from(cls, options: dict[str, Any]) -> Self:
        """Remove the output options from a command's options."""
        return cls(options.pop("output"), options.pop("case") or "input", options.pop("save"))

    def check(self) -> None:
        require_writable(self.output)
        require_writable(self.save)

    def deliver(self, run: Run) -> None:
        if self.save:
            runfile.save(run, self.save)
        if run.is_complete:
            write_alignment(run, self.output, case=self.case)
        else:
            log.info("stopped after %s; go on with `graphalign resume`", run.stage)
