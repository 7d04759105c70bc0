"""A photo or a satellite's picture: its colour, and which parts of it show anything."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...base.progress import Notify
from .formats import decode
from .holes import CLEAR, OPAQUE, frame_of, is_cutout
from .raster import Pixel, Raster, sample

# Shares of white under which the brightest part of a deep picture cannot be meant. Reflectance ends at
# 10,000 of 65,535, and Landsat's land at about half. A float is as far from white when it counts bytes.
_TOO_DARK, _TOO_DARK_FOR_A_MAP, _TOO_BRIGHT = 0.16, 0.5, 2.0
_BRIGHTEST = 99  # the percentile that is stretched, as a few clouds would keep the rest dark
_STRETCHED_TO = 0.9


@dataclass(frozen=True, eq=False)
class Photo:
    colour: Array  # float32 sRGB [height, width, 1 or 3] in 0..1
    known: Array | None  # bool [height, width]; None if all of it is
    ragged: bool  # whether the pixels next to a hole may have some of its colour
    pixel: Pixel | None


def read_photo(path: Path, notify: Notify) -> Photo:
    def say(line: str) -> None:
        notify(f"{path.name} {line}")

    raster = decode(path, colour=True)
    for note in raster.notes:
        notify(note)
    colour = raster.shades(colour=True)
    known, ragged = _known(raster, colour, say)
    if raster.deep and not raster.linear and path.suffix != ".npy" and known.any():
        _stretch(colour, known, raster.pixel is not None, say)
    np.clip(colour, 0, 1, out=colour)
    if known.all() and (frame := frame_of(colour, raster.pixel is not None)) is not None:
        say(f"has a blank frame, {frame.mean():.0%} of it, which is left out.")
        known = ~frame
        ragged = bool(np.ptp(colour[frame]))
    if known.any() and not np.ptp(sample(colour), axis=(0, 1)).any():
        say("is one colour all over, so there is no texture in it. Check the file.")
    return Photo(colour, None if known.all() else known, ragged, raster.pixel)


def _known(raster: Raster, colour: Array, say: Notify) -> tuple[Array, bool]:
    alpha = raster.alpha
    known = np.ones(colour.shape[:2], bool) if raster.void is None else ~raster.void
    if raster.values.dtype.kind == "f" and raster.pixel:
        known &= ~np.isnan(raster.values).any(2)
    if alpha is None or alpha.min() >= OPAQUE:
        return known, False
    if not is_cutout(alpha) or (alpha.max() <= CLEAR and np.ptp(sample(colour), axis=(0, 1)).any()):
        say("has an alpha that is no outline (infrared or smoothness, perhaps), so it is ignored.")
        return known, False
    if alpha.min() >= 0.5:
        return known, False
    return known & (alpha >= OPAQUE), bool(((alpha > CLEAR) & (alpha < OPAQUE)).any())


def _stretch(colour: Array, known: Array, is_map: bool, say: Notify) -> None:
    seen = sample(colour)[sample(known)]
    top = float(np.percentile(seen[seen > 0], _BRIGHTEST)) if (seen > 0).any() else 1.0
    if not (_TOO_DARK_FOR_A_MAP if is_map else _TOO_DARK) <= top <= _TOO_BRIGHT:
        colour *= np.float32(_STRETCHED_TO / top)
        look = "dark" if top < 1 else "bright"
        say(f"is too {look} to be meant so, and is stretched by {_STRETCHED_TO / top:.3g}.")
