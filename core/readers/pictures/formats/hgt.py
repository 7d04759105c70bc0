"""SRTM's tiles: one degree square of big-endian metres, whose south-west corner is in the name."""

import math
import re
from pathlib import Path

import numpy as np

from ..raster import Raster, check_size
from .ground import pixel_of_degrees

_UNNAMED_LATITUDE = 45


def size(path: Path) -> tuple[int, int]:
    side = math.isqrt(path.stat().st_size // 2)
    if side < 2 or 2 * side**2 != path.stat().st_size:
        raise ValueError("it is not a square of 16-bit heights")
    return side, side


def read(path: Path, colour: bool) -> Raster:
    side, _ = size(path)
    check_size(path, side, side)
    corner = re.search(r"([NS])(\d\d)_?[EW]\d{3}", path.stem.upper())
    latitude = int(corner[2]) + (0.5 if corner[1] == "N" else -0.5) if corner else _UNNAMED_LATITUDE
    note = f"has no corner such as N44W072 in its name, so it is taken to lie at {latitude} degrees."
    return Raster(
        np.fromfile(path, ">i2").reshape(side, side, 1),
        32767,
        to_metres=(1, 0),
        pixel=pixel_of_degrees(1 / (side - 1), 1 / (side - 1), latitude),
        notes=() if corner else (note,),
    )
