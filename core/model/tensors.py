"""The safetensors container, in NumPy alone: Blender's Python does not have the library."""

import json
import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..base.arrays import Array
from ..base.files import replacing

_DTYPES: dict[str, np.dtype[Any]] = {
    "F16": np.dtype("<f2"),
    "F32": np.dtype("<f4"),
    "F64": np.dtype("<f8"),
    "U8": np.dtype("u1"),
}
_MAX_HEADER_BYTES = 4 << 20


def _read_header(file: BinaryIO) -> dict[str, Any]:
    length = int.from_bytes(file.read(8), "little")
    if not 2 <= length <= _MAX_HEADER_BYTES:
        raise ValueError("it is not a safetensors file")
    try:
        header = json.loads(file.read(length))
    except (ValueError, RecursionError) as error:
        raise ValueError("its header is damaged") from error
    if not isinstance(header, dict) or not isinstance(header.setdefault("__metadata__", {}), dict):
        raise ValueError("its header is damaged")
    return header


def read_metadata(path: Path) -> dict[str, str]:
    with path.open("rb") as file:
        return dict(_read_header(file)["__metadata__"])


def read_tensors(path: Path) -> dict[str, Array]:
    """Raises ValueError, with the reason, if the file is not whole."""
    with path.open("rb") as file:
        header = _read_header(file)
        data = memoryview(file.read())
    del header["__metadata__"]
    tensors = {}
    for name, entry in header.items():
        try:
            dtype, shape, (start, end) = _DTYPES[entry["dtype"]], entry["shape"], entry["data_offsets"]
            if (
                not 0 <= start <= end <= len(data)
                or end - start != math.prod(map(int, shape)) * dtype.itemsize
            ):
                raise ValueError
            tensors[name] = np.frombuffer(data[start:end], dtype).reshape(shape)
        except (KeyError, TypeError, ValueError, OverflowError) as error:
            raise ValueError(f"its array {name!r} is cut short or damaged") from error
    return tensors


def write_tensors(path: Path, tensors: Mapping[str, Array], metadata: Mapping[str, str]) -> None:
    codes = {dtype: code for code, dtype in _DTYPES.items()}
    # The widest type first keeps every array aligned.
    ordered = sorted(tensors.items(), key=lambda item: (-item[1].itemsize, item[0]))
    header: dict[str, Any] = {"__metadata__": dict(metadata)}
    offset = 0
    for name, array in ordered:
        header[name] = {
            "dtype": codes[array.dtype],
            "shape": array.shape,
            "data_offsets": [offset, offset + array.nbytes],
        }
        offset += array.nbytes
    text = json.dumps(header, separators=(",", ":")).encode()
    text += b" " * (-len(text) % 8)
    with replacing(path) as draft, draft.open("wb") as file:
        file.write(len(text).to_bytes(8, "little") + text)
        for _, array in ordered:
            file.write(array.tobytes())
        file.flush()
        os.fsync(file.fileno())
