"""A run as one page that works offline."""

import base64
import hashlib
import json
from importlib.resources import files

import jinja2

from graphalign.audit.report.packing import constants, packed
from graphalign.audit.report.summary import summary_of
from graphalign.model.alignment import require_complete
from graphalign.model.records import printable
from graphalign.model.run import Run

_PAGE = files(__name__) / "page"
# They share one scope, so each comes after those whose classes it uses at load time.
_SCRIPTS = (
    *("record", "facts", "explain"),
    *("drawing", "alignment", "overview", "answer", "graph", "dotplot", "main"),
)


def report_of(run: Run, title: str) -> str:
    require_complete(run)
    script = "\n".join(
        [
            '"use strict";',
            *(f"const {name} = {json.dumps(value)};" for name, value in constants(run).items()),
            *(_source(f"{name}.js") for name in _SCRIPTS),
        ]
    )
    summary = summary_of(run)
    jinja = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    return jinja.from_string(_source("report.html")).render(
        title=printable(title),
        style=_source("report.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        record=packed(run, [decision.edge for decision in summary["costliest"]]),
        **summary,
    )


def _source(name: str) -> str:
    return (_PAGE / name).read_text("utf-8")
