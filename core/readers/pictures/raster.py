"""A file's pixels as they are stored, with what the file says of them."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...base.errors import TexganError
from ...maps.colour import to_srgb
from .spaces import ColourSpace

MAX_PIXELS = 150_000_000
_SAMPLE_SIDE = 512

Pixel = tuple[float, float]
"""A pixel's height and width on the ground, in metres."""


@dataclass(frozen=True, eq=False)
class Raster:
    values: Array  # [height, width, 1 or 3], upright, in the file's own type
    white: float = 1.0
    alpha: Array | None = None  # float32 [height, width] in 0..1, whatever it stands for
    void: Array | None = None  # bool [height, width]: where the file declares that it has no data
    linear: bool = False  # as colour, it is linear light and not sRGB
    to_metres: tuple[float, float] | None = None  # the gain and the offset, if it declares heights
    pixel: Pixel | None = None  # if it is a map
    notes: tuple[str, ...] = ()  # what had to be assumed; each goes on from the file's name
    space: ColourSpace | None = None  # as colour, if it declares another than sRGB or plain linear light

    @property
    def deep(self) -> bool:
        return self.values.itemsize > 1

    def shades(self, *, colour: bool) -> Array:
        """float32, 1 for white. With `colour` it is sRGB."""
        with np.errstate(over="ignore"):
            shades = self.values.astype(np.float32, order="C")
        if self.white != 1:
            shades /= np.float32(self.white)
        if self.values.dtype.kind == "f" and not np.isfinite(shades).all():
            np.nan_to_num(shades, copy=False, posinf=1, neginf=0)
        if colour and self.space:
            return self.space.to_srgb(shades)
        return to_srgb(shades) if colour and self.linear else shades


def unpremultiplied(values: Array, alpha: Array) -> Array:
    """For a file whose colour is multiplied by its alpha. The type stays."""
    straight = values / np.where(alpha > 0, alpha, 1)[..., None]
    if values.dtype.kind != "f":
        straight = np.rint(straight).clip(0, np.iinfo(values.dtype).max)
    return straight.astype(values.dtype)


def check_size(path: Path, height: int, width: int) -> None:
    if width * height > MAX_PIXELS:
        raise TexganError(f"The picture {path} has over {MAX_PIXELS // 10**6} megapixels. Shrink it first.")


def sample(values: Array) -> Array:
    """Enough of a picture's pixels for its statistics."""
    rows, columns = (side // _SAMPLE_SIDE | 1 for side in values.shape[:2])  # odd, to miss no dither
    return values[::rows, ::columns]
