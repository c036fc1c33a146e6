"""Finds a model's weights: in a folder, in the hub's cache, or else on the Hugging Face hub."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple
from zlib import crc32

import numpy as np

from graphalign.algorithms.arrays import Floats
from graphalign.errors import InputError, ServiceError, UsageError, require_extra
from graphalign.evidence.language.transformer import EXTRA, Transformer
from graphalign.runtime.logs import silenced

log = logging.getLogger(__name__)

FILE = "model.safetensors"  # the other formats are pickles, which can run code


class Release(NamedTuple):
    repository: str
    revision: str
    megabytes: int
    width: int
    layers: tuple[int, ...]  # those that are read
    checksum: int  # of the tensors up to the last of them


RELEASES = {
    "esm2-8m": Release(
        "facebook/esm2_t6_8M_UR50D",
        "c731040fcd8d73dceaa04b0a8e6329b345b0f5df",
        *(31, 320, (4, 5, 6), 0xCE9AAB90),
    ),
    "esm2-35m": Release(
        "facebook/esm2_t12_35M_UR50D",
        "6fbf070e65b0b7291e7bbcd451118c216cff79d8",
        *(136, 480, (10, 11, 12), 0x908E8E7A),
    ),
    "esm2-150m": Release(
        "facebook/esm2_t30_150M_UR50D",
        "a695f6045e2e32885fa60af20c13cb35398ce30c",
        *(595, 640, (24, 27, 30), 0xBB7161B4),
    ),
    "esm2-650m": Release(
        "facebook/esm2_t33_650M_UR50D",
        "08e4846e537177426273712802403f7ba8261b6c",
        *(2610, 1280, (27, 30, 33), 0x4596EA25),
    ),
}
_CHOICES = f"give {', '.join(RELEASES)}, or a folder with the {FILE} of one of them"


class Weights(NamedTuple):
    name: str
    folder: Path | None = None  # if they are not to come from the hub

    @classmethod
    def of(cls, asked: str | Path) -> "Weights":
        for module in ("onnxruntime", "onnx", "safetensors", "huggingface_hub"):
            require_extra(module, EXTRA)
        if isinstance(asked, str) and asked.lower() in RELEASES:
            return cls(asked.lower())
        if not Path(asked, FILE).is_file():
            cause = f"{asked} has no {FILE}" if Path(asked).is_dir() else f"{asked} is no model"
            raise UsageError(f"{cause}; {_CHOICES}")
        with _opened(Path(asked, FILE)) as tensors:
            width = tensors("embeddings.word_embeddings.weight").shape[-1]
        for name in (name for name, release in RELEASES.items() if release.width == width):
            return cls(name, Path(asked).resolve())
        raise InputError(f"{asked} holds a model of another kind; {_CHOICES}")

    def transformer(self, mapping: Floats | None, exact: bool = False) -> Transformer:
        """The fitted map suits only the very weights that it was fitted on."""
        release, path = RELEASES[self.name], self.fetched()
        with _opened(path) as tensors:
            transformer = Transformer(tensors, release.layers, mapping, exact)
        if tensors.checksum != release.checksum:
            raise InputError(f"{path} is damaged, or is not {self.name}; {_remedy(path)}")
        return transformer

    def fetched(self) -> Path:
        if self.folder:
            return self.folder / FILE
        hub = require_extra("huggingface_hub", EXTRA)
        repository, revision, megabytes, *_ = RELEASES[self.name]
        if isinstance(kept := hub.try_to_load_from_cache(repository, FILE, revision=revision), str):
            return Path(kept)
        log.info("fetching %s from the Hugging Face hub: %s MB, once", repository, f"{megabytes:,}")
        try:
            # The hub's client logs each retry, where one line is to say what failed.
            with silenced(hub.__name__, below=logging.CRITICAL):
                return Path(hub.hf_hub_download(repository, FILE, revision=revision, token=False))
        except Exception as error:  # each of the hub's transports raises its own kinds
            cause = getattr(error, "strerror", None) or type(error.__cause__ or error).__name__
            raise ServiceError(
                f"could not fetch {repository} ({cause}); check the network and try again, "
                f"or give --language-model a folder with its {FILE}"
            ) from None


class _Tensors:
    """Reads one tensor at a time. A file need not have the head for masked letters."""

    def __init__(self, path: Path) -> None:
        self._path, self.checksum = path, 0

    def __call__(self, name: str) -> Floats:
        # An open file would keep every page that was read.
        with require_extra("safetensors", EXTRA).safe_open(self._path, "numpy") as file:
            prefix = "esm." * any(key.startswith("esm.") for key in file.keys())  # noqa: SIM118
            tensor = np.asarray(file.get_tensor(prefix + name), np.float32)
        self.checksum = crc32(tensor.data, self.checksum)
        return tensor


@contextmanager
def _opened(path: Path) -> Iterator[_Tensors]:
    try:
        yield _Tensors(path)
    except (require_extra("safetensors", EXTRA).SafetensorError, OSError, TypeError, ValueError):
        raise InputError(f"{path} is damaged, or is not of ESM-2; {_remedy(path)}") from None


def _remedy(path: Path) -> str:
    if path.parent.parent.name == "snapshots":
        return f"delete {path.parents[2]}, and it will be fetched again"
    return _CHOICES
