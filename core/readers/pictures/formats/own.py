"""The scale of a terrain that TexGAN baked, from the record beside its files."""

import json
import math
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..raster import Raster

_MAX_BYTES = 64 << 20


def with_record(raster: Raster, path: Path) -> Raster:
    """`raster` as it is, unless a terrain's record lists its file."""
    for file in _records_for(path):
        with suppress(OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
            if file.stat().st_size <= _MAX_BYTES:
                return _scaled(raster, path, json.loads(file.read_bytes()))
    return raster


def _records_for(path: Path) -> list[Path]:
    """A map's name is its record's, after a preset's prefix and before a suffix."""
    stems = {path.stem, path.stem.removeprefix("T_")}
    names = {stem[:end] for stem in stems for end, letter in enumerate(stem) if letter == "_"}
    return [path.with_name(f"{name}.json") for name in sorted(names, reverse=True)]


def _scaled(raster: Raster, path: Path, record: dict[str, Any]) -> Raster:
    key, pixel = {name: key for key, name in record["files"].items()}[path.name], record["metres_per_pixel"]
    if record["format"] != "texgan-terrain" or not 0 < pixel < math.inf:
        return raster
    raster = replace(raster, pixel=(pixel, pixel))
    if not key.startswith("height"):
        return raster
    low, high = map(float, record["height_range_metres"])
    in_metres = record["job"]["preset"] == "godot" and path.suffix == ".exr"
    return replace(raster, to_metres=(1, 0) if in_metres else ((high - low) / raster.white, low))
