"""What the record beside a terrain that TexGAN baked says of its files."""

import json
import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..raster import Raster

_MAX_BYTES = 64 << 20
_DAMAGE = (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError)
_LAND_MAP = re.compile(r"(color|height)([_.][a-z]?\d.*)?")  # in a set, a tile's label follows


def with_record(raster: Raster, path: Path) -> Raster:
    """`raster` as it is, unless a terrain's record lists its file."""
    for key, record in _entries_for(path):
        with suppress(*_DAMAGE):
            return _scaled(raster, path, key, record)
    return raster


def is_companion(path: Path) -> bool:
    """Whether a terrain's record lists this file as anything but the land's own colour or height."""
    return any(not _LAND_MAP.fullmatch(key) for key, _ in _entries_for(path))


def _entries_for(path: Path) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each terrain's record that lists the file, with the key that it has there."""
    for file in _records_for(path):
        with suppress(*_DAMAGE):
            if file.stat().st_size <= _MAX_BYTES:
                record = json.loads(file.read_bytes())
                if record["format"] == "texgan-terrain":
                    yield {name: key for key, name in record["files"].items()}[path.name], record


def _records_for(path: Path) -> list[Path]:
    """A map's name is its record's, after a preset's prefix and before a suffix."""
    stems = {path.stem, path.stem.removeprefix("T_")}
    names = {stem[:end] for stem in stems for end, letter in enumerate(stem) if letter == "_"}
    return [path.with_name(f"{name}.json") for name in sorted(names, reverse=True)]


def _scaled(raster: Raster, path: Path, key: str, record: dict[str, Any]) -> Raster:
    pixel = record["metres_per_pixel"]
    if not 0 < pixel < math.inf:
        return raster
    raster = replace(raster, pixel=(pixel, pixel))
    if not key.startswith("height"):
        return raster
    low, high = map(float, record["height_range_metres"])
    in_metres = record["job"]["preset"] == "godot" and path.suffix == ".exr"
    return replace(raster, to_metres=(1, 0) if in_metres else ((high - low) / raster.white, low))
