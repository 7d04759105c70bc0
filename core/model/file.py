"""The model file: one .safetensors whose metadata describes the generator. See docs/architecture.md."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ..base.arrays import Array
from ..base.errors import TexganError
from ..base.records import from_record, to_record
from ..base.versions import check_version
from .checks import MAX_FILE_BYTES, check_info
from .model import Model, ModelInfo, weight_shapes
from .scan import pack_scan, unpack_scan
from .tensors import read_metadata, read_tensors, write_tensors

SUFFIX = ".safetensors"
VERSION = 3
_PACKAGE = Path(__file__).resolve().parents[1]
# Inside the package in a wheel; beside it in a checkout and in the add-on.
SHIPPED = _PACKAGE / "weights" if (_PACKAGE / "weights").is_dir() else _PACKAGE.parent / "weights"
_FORMAT = "texgan-model"
_BYTES = ("bank.descriptors", "bank.clusters", "bank.thumbnails")


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise TexganError(f"Cannot read the model {path}: {error.strerror}. Check the path.") from error
    except (ValueError, TypeError, RecursionError, TexganError) as error:
        reason = str(error).rstrip(".")
        raise TexganError(
            f"Cannot use the model {path}: {reason}. Get a new copy, or train it again."
        ) from error


def read_info(path: Path) -> ModelInfo:
    """The description alone, which is quick to read."""
    with _reading(path):
        if path.stat().st_size > MAX_FILE_BYTES:
            raise ValueError(f"it is larger than {MAX_FILE_BYTES >> 20} MB")
        metadata = read_metadata(path)
        if metadata.get("format") != _FORMAT:
            raise ValueError("it is not a TexGAN model")
    check_version(metadata.get("version"), VERSION, f"The model {path}")
    with _reading(path):
        info = from_record(ModelInfo, json.loads(metadata.get("info", "")), "its description")
        check_info(info)
    return info


def read_model(path: Path) -> Model:
    info = read_info(path)
    holder = SHIPPED / f"{info.weights_of}{SUFFIX}" if info.weights_of else path
    with _reading(path):
        weights = {
            name: array if array.dtype == np.uint8 else array.astype(np.float32)
            for name, array in read_tensors(holder).items()
        }
        for name, shape in weight_shapes(info).items():
            if (
                name not in weights
                or weights[name].shape != shape
                or not np.isfinite(weights[name]).all()
                or (weights[name].dtype == np.uint8) != (name in _BYTES)
            ):
                raise ValueError(f"its array {name!r} does not fit its description")
        weights |= unpack_scan(info, weights)
    return Model(path.stem, info, weights)


def as_stored(weight: Array) -> Array:
    """Large arrays are stored as halves, which changes no pixel by as much as the eye can see."""
    return weight.astype(np.float16 if weight.size > 4096 else np.float32)


def write_model(path: Path, model: Model) -> None:
    _write(path, model.info, {} if model.info.weights_of else _stored_arrays(model))


def rewrite_info(path: Path, info: ModelInfo) -> None:
    """Replace a file's description. Its arrays stay as they are, bit for bit."""
    check_info(info)
    _write(path, info, read_tensors(path))


def _stored_arrays(model: Model) -> dict[str, Array]:
    packed = pack_scan(model.info, model.weights)
    return packed | {
        name: array if name in _BYTES else as_stored(array)
        for name, array in model.weights.items()
        if name not in packed
    }


def _write(path: Path, info: ModelInfo, tensors: dict[str, Array]) -> None:
    text = json.dumps(to_record(info), separators=(",", ":"))
    write_tensors(path, tensors, {"format": _FORMAT, "version": str(VERSION), "info": text})
