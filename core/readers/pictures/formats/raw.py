"""Heights with no header. Land is smooth, so the layout that is right is the one that gives smooth land."""

import math
import re
from pathlib import Path

import numpy as np

from ....base.arrays import Array
from ....base.errors import TexganError
from ..raster import Raster, check_size

SAMPLES = {
    ".r16": ("<u2", ">u2", "<i2", ">i2"),
    ".r32": ("<f4", ">f4"),
    ".raw": ("<u2", ">u2", "<i2", ">i2", "u1", "<f4", ">f4"),
}
"""By suffix, with the usual one first."""

_CLEARLY = 0.7  # another layout than the usual one must have steps this much smaller
_LONGEST = 64  # times its own width that a map may be, unless its name says so
_PROBES = 20_000
_CAMERAS = (b"IIU\0", b"II*\0", b"MM\0*")


def size(path: Path) -> tuple[int, int]:
    height, width, _ = read(path, False).values.shape
    return height, width


def read(path: Path, colour: bool) -> Raster:
    check_size(path, path.stat().st_size // (2 if path.suffix.lower() == ".r16" else 4), 1)
    data = np.fromfile(path, np.uint8)
    if path.suffix.lower() == ".raw" and data[:4].tobytes() in _CAMERAS:
        raise TexganError(f"{path} is a camera's raw file. Develop it to TIFF or JPEG.")
    kinds = [kind for kind in SAMPLES[path.suffix.lower()] if len(data) % np.dtype(kind).itemsize == 0]
    if not kinds or len(data) < 16:
        raise ValueError("its length fits no grid of heights")
    named = re.search(r"(\d{2,})[x\u00d7](\d{2,})", path.stem.lower())
    area = int(named[1]) * int(named[2]) if named else 0
    fitting = [kind for kind in kinds if len(data) == area * np.dtype(kind).itemsize]
    values = _smoothest(data, fitting or kinds)  # a tile may bear the size of the whole in its name
    check_size(path, len(values), 1)
    width = int(named[1]) if named and fitting else _width(values, path)
    bits, order = 8 * values.itemsize, "big-endian " if values.dtype.str[0] == ">" else ""
    note = f"is read as {width}x{len(values) // width} {order}values of {bits} bits."
    white = 1 if values.dtype.kind == "f" else np.iinfo(values.dtype).max
    return Raster(values.reshape(-1, width, 1), white, notes=(note,))


def _pairs(values: Array, apart: int) -> tuple[Array, Array]:
    places = np.random.default_rng(0).integers(0, len(values) - apart, _PROBES)
    with np.errstate(invalid="ignore"):  # integers seen as floats
        first, second = (values[where].astype(np.float64) for where in (places, places + apart))
    sane = (np.abs(first) < 1e9) & (np.abs(second) < 1e9)
    return first[sane], second[sane]


def _step(values: Array, apart: int = 1) -> float:
    first, second = _pairs(values, apart)
    return float(np.abs(first - second).mean()) if len(first) else math.inf


def _roughness(values: Array) -> float:
    """The share of the land's levels that lie between neighbours, which compares across types."""
    first, second = _pairs(values, 1)
    if len(first) < _PROBES / 4:
        return math.inf
    levels = np.sort(first)
    return float(
        np.abs(np.searchsorted(levels, first) - np.searchsorted(levels, second)).mean() / len(levels)
    )


def _smoothest(data: Array, kinds: list[str]) -> Array:
    by_size: dict[int, Array] = {}
    for values in map(data.view, kinds):
        rival = by_size.setdefault(values.itemsize, values)
        measure = _roughness if values.dtype.kind == "f" else _step
        if measure(values) < _CLEARLY * measure(rival):
            by_size[values.itemsize] = values
    best, *others = by_size.values()
    for values in others:
        if _roughness(values) < _CLEARLY * _roughness(best):
            best = values
    return best


def _width(values: Array, path: Path) -> int:
    """The width at which each row is most like the next. If none stands out, the map must be square."""
    count = len(values)
    root = math.isqrt(len(values))
    sides = [side for side in range(max(2, root // math.isqrt(_LONGEST)), root + 1) if count % side == 0]
    steps = {width: _step(values, width) for side in sides for width in (side, count // side)}
    ranked = sorted(steps, key=steps.__getitem__)
    if root**2 == count and steps[ranked[0]] >= _CLEARLY * steps[root]:
        return root
    if ranked and steps[ranked[0]] < _CLEARLY * _step(values, ranked[0] + ranked[0] // 3 + 1):
        return ranked[0]
    named = re.search(r"\d{2,}x\d{2,}", path.stem)
    raise TexganError(
        f"{path} has {count} heights, which is not the {named[0]} of its name. It may be cut short."
        if named
        else f"{path} has {count} heights, and does not show how many make a row. "
        f"Put its width and height in its name, as in {path.stem}_1025x513{path.suffix}."
    )
