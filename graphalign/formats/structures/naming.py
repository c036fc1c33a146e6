"""How archives and predictors name their files, and so which file is a record's."""

import re
from collections.abc import Iterator
from pathlib import Path

from graphalign.errors import InputError
from graphalign.formats.compression import first_bytes, unpacked_name
from graphalign.model.names import aliases_of
from graphalign.model.records import Record, readable

SUFFIXES = (".pdb", ".cif", ".ent", ".mmcif")
_STRUCTURE = re.compile(rb"(?m)^(ATOM  |HEADER  |REMARK +\d|_atom_site\.)")
# Each has the subject's name, and perhaps the model's rank.
_PREDICTORS = (
    r"af-(\w+(?:-\d+)?)-f1-model_v\d+()",  # the AlphaFold database
    r"(.+?)_(?:un)?relaxed_rank_(\d+)_.*",  # ColabFold
    r"fold_(.+)_model_(\d+)",  # the AlphaFold server
    r"(.+)_seed-(\d+)_sample-\d+_model",  # AlphaFold 3, beside its best
    r"(.+)_model()",
)
_ARCHIVE = r"(?:pdb|pdb_0000)?(\d\w{3})(?:-assembly\d+|\.pdb\d+)?()"

Files = dict[str, Path]  # by the name that a record would have


def files_in(folder: Path) -> Files:
    try:
        paths = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except OSError as error:
        raise InputError(
            f"cannot read {folder}: {error.strerror}; name a folder of .pdb or .cif files"
        ) from error
    return {
        name.stem if is_named else name.name: path
        for path in paths
        if (is_named := (name := unpacked_name(path)).suffix.lower() in SUFFIXES)
        or _STRUCTURE.search(first_bytes(path))
    }


def is_named_by_predictor(name: str) -> bool:
    return any(re.fullmatch(pattern, name.casefold()) for pattern in _PREDICTORS)


def best_models(files: Files) -> Files:
    """Leave out the models that a predictor ranked below another of the same job."""
    best: dict[str, str] = {}
    for name in sorted(files, key=_subject_and_rank):
        best.setdefault(
            _subject_and_rank(name)[0] if is_named_by_predictor(name) else f"/{name}", name
        )
    kept = set(best.values())
    return {name: path for name, path in files.items() if name in kept}


class Finder:
    """Knows a file by its name, in any case, and by the subject in an archive's name for it."""

    def __init__(self, *folders: Files) -> None:
        self._tables = [
            {_subject_and_rank(name)[0]: path for name, path in best_models(files).items()}
            | {_loose(name): path for name, path in files.items()}
            | files
            for files in folders
        ]

    def file_of(self, record: Record) -> tuple[Path | None, str]:
        """Also return the chain that the name asks for, if any."""
        for table in self._tables:
            for stem, chain in _stems_for(record):
                if path := table.get(stem) or table.get(_loose(stem)):
                    return path, chain
        return None, ""


def _subject_and_rank(name: str) -> tuple[str, int]:
    matches = (re.fullmatch(pattern, name.casefold()) for pattern in (*_PREDICTORS, _ARCHIVE))
    found = next(filter(None, matches), None)
    return (_loose(found[1]), int(found[2] or -1)) if found else (_loose(name), -1)


def _loose(name: str) -> str:
    """ColabFold puts _ for any odd character."""
    return re.sub(r"[^\w.-]", "_", name.casefold())


def _stems_for(record: Record) -> Iterator[tuple[str, str]]:
    yield record.name, ""
    yield from ((stem, "") for stem in (readable(record.header).strip(), *aliases_of(record.name)))
    name = re.sub(r"/\d+-\d+$", "", record.name)
    if entry := re.match(r"(?:pdb\|)?(\d[A-Za-z0-9]{3})(?:[_:.|](\w{1,4})\b|([A-Za-z])$)", name):
        yield entry[1], entry[2] or entry[3]
