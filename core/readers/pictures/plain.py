"""A picture's values as they are, with no guess at what they mean."""

from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...base.errors import TexganError
from ...base.progress import Notify, ignore
from .formats import decode
from .raster import Raster

_GLIMPSE_SIDE = 256


def read_picture(path: Path, *, colour: bool) -> Array:
    """float32 [height, width, 1, 3 or 4], upright, in 0..1 unless the file holds floats.

    With `colour` the result is sRGB. Without, the values are data and are left as they are.
    What has no data is transparent.
    """
    return picture_of(decode(path, colour=colour), colour=colour)


def picture_of(raster: Raster, *, colour: bool) -> Array:
    shades = raster.shades(colour=colour)
    alpha = alpha_of(raster)
    if shades.shape[2] == 1 and (alpha is not None or not raster.deep):
        shades = shades.repeat(3, 2)
    return shades if alpha is None else np.dstack([shades, alpha])


def read_layers(path: Path, *, colour: bool, notify: Notify = ignore) -> tuple[Array, Array | None]:
    """`read_picture` as [height, width, 1 or 3], and apart from it an alpha that is not all white."""
    raster = decode(path, colour=colour)
    for note in raster.notes:
        notify(note)
    alpha = alpha_of(raster)
    return raster.shades(colour=colour), None if alpha is None or alpha.min() == 1 else alpha


def alpha_of(raster: Raster) -> Array | None:
    if raster.void is None or not raster.void.any():
        return raster.alpha
    return np.where(raster.void, np.float32(0), np.float32(1) if raster.alpha is None else raster.alpha)


def glimpse(path: Path) -> Array | None:
    """A small copy [height, width, 3] of the values, for telling a file's kind; None if it is unreadable."""
    try:
        raster = decode(path, rough=True)
    except TexganError:
        return None
    step = max(1, min(raster.values.shape[:2]) // _GLIMPSE_SIDE)
    small = Raster(raster.values[step // 2 :: step, step // 2 :: step], raster.white).shades(colour=False)
    return np.broadcast_to(small, (*small.shape[:2], 3))
