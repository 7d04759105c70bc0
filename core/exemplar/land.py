"""TileGAN's exemplars: large pictures and height maps, of which some parts may hold no data."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image

from ..base.arrays import Array
from ..base.errors import TexganError
from ..base.progress import Notify
from ..pictures import HEIGHT_SUFFIXES, Heights, read_heights, read_picture
from .filters import fill_holes, resize
from .names import role_of
from .sources import files_in

LEAST_SIDE = 256
_HEADROOM = 0.12  # of the heights' range, above and below, for detail on top of an extreme guide
_MAX_PIXELS = 1 << 27
_USUAL_SLOPE = 0.2  # for heights that come without a scale


@dataclass(frozen=True, eq=False)
class Sheet:
    picture: Array  # float32 [height, width, channels] in 0..1, with its holes filled
    known: Array  # bool [height, width]


@dataclass(frozen=True, eq=False)
class Land:
    sheets: list[Sheet]
    maps: tuple[str, ...]
    heights: tuple[float, float]  # metres at 0 and 1
    metres_per_pixel: float

    @property
    def guided(self) -> int:
        return 3 if "color" in self.maps else 1

    @property
    def longer_side(self) -> int:
        return max(max(sheet.known.shape) for sheet in self.sheets)


def load_land(
    paths: Sequence[Path],
    longer_side: int,
    metres: float,
    heights: tuple[float, float] | None,
    notify: Notify,
) -> Land:
    """Pictures and height maps that are given together are paired in their order.

    `metres` is the longer side in the world, and `heights` the lowest and the highest point.
    """
    colours: list[Sheet] = []
    reliefs: list[Sheet] = []
    pixel_sizes, pixels = [], 0
    for path in files_in(paths, HEIGHT_SUFFIXES):
        found = _as_heights(path)
        values = found.values[..., None] if found else _as_colour(path)
        notify(f"{path.name} is taken for {'a height map' if found else 'a picture'}.")
        shrunk = _shrunk(values, longer_side, path)
        (reliefs if found else colours).append(shrunk)
        if found and found.metres_per_pixel:
            pixel_sizes.append(found.metres_per_pixel * len(values) / len(shrunk.picture))
        if (pixels := pixels + shrunk.known.size) > _MAX_PIXELS:
            raise TexganError(
                f"The exemplars have over {_MAX_PIXELS >> 20} megapixels. "
                "Give fewer, or a smaller --exemplar-size."
            )
    side = max(max(sheet.known.shape) for sheet in colours or reliefs)
    pixel = metres / side or (float(np.mean(pixel_sizes)) if pixel_sizes else 0.0)
    if not reliefs:
        return Land(colours, ("color",), (0, 0), pixel)
    reliefs, heights = _on_one_scale(reliefs, heights)
    if not pixel:
        slope = np.mean([np.diff(sheet.picture, axis=0).std() for sheet in reliefs])
        pixel = float(slope * (heights[1] - heights[0]) / _USUAL_SLOPE)
        notify(f"The files give no scale, so a pixel is taken for {pixel:.3g} m. --metres sets it.")
    if not colours:
        return Land(reliefs, ("height",), heights, pixel)
    return Land(_paired(colours, reliefs), ("color", "height"), heights, pixel)


def _as_heights(path: Path) -> Heights | None:
    found = read_heights(path)
    if found is None and role_of(path)[1] == "height":
        return Heights(255 * read_picture(path, colour=False)[..., 0])
    if found and path.suffix.lower() in (".tif", ".tiff") and not np.isnan(found.values).any():
        _void_the_frame(found.values)
    return found


def _void_the_frame(values: Array) -> None:
    """A reprojected map is often framed in zeros that no tag declares. Sea would rise gently to land."""
    zero = values == 0
    if (
        zero[[0, -1]].any()
        and not zero.all()
        and np.abs(values[~zero]).min() > 0.05 * np.ptp(values[~zero]) + 1
    ):
        values[zero] = np.nan


def _as_colour(path: Path) -> Array:
    picture = read_picture(path, colour=True).clip(0, 1)
    colour = np.broadcast_to(picture[..., :3], (*picture.shape[:2], 3))
    return np.where(picture[..., 3:] < 0.5, np.float32(np.nan), colour) if picture.shape[2] == 4 else colour


def _shrunk(values: Array, longer_side: int, path: Path) -> Sheet:
    known = ~np.isnan(values[..., 0])
    scale = min(1.0, longer_side / max(known.shape))
    height, width = (round(side * scale) for side in known.shape)
    if min(height, width) < LEAST_SIDE or known.mean() * height * width < LEAST_SIDE**2 / 2:
        raise TexganError(
            f"{path} has too little data for TileGAN. Give at least {LEAST_SIDE} x {LEAST_SIDE} pixels of it."
        )
    share = resize(known[..., None].astype(np.float32), height, width, Image.Resampling.BOX)
    return Sheet(resize(fill_holes(values, known), height, width), share[..., 0] > 0.99)


def _on_one_scale(
    sheets: list[Sheet], heights: tuple[float, float] | None
) -> tuple[list[Sheet], tuple[float, float]]:
    low, high = (
        float(pick([pick(sheet.picture[sheet.known]) for sheet in sheets])) for pick in (np.min, np.max)
    )
    if low == high:
        raise TexganError("The height maps are flat, so there is nothing to learn. Check the files.")
    scaled = [
        Sheet(((sheet.picture - low) / (high - low) + _HEADROOM) / (1 + 2 * _HEADROOM), sheet.known)
        for sheet in sheets
    ]
    low, high = heights or (low, high)
    return scaled, (low - _HEADROOM * (high - low), high + _HEADROOM * (high - low))


def _paired(colours: list[Sheet], reliefs: list[Sheet]) -> list[Sheet]:
    shapes = [[round(np.divide(*sheet.known.shape), 1) for sheet in sheets] for sheets in (colours, reliefs)]
    if shapes[0] != shapes[1]:
        raise TexganError(
            "The pictures and the height maps do not go together. Give one height map of the same "
            "shape for each picture, in the same order, or only one kind."
        )
    sheets = []
    for colour, relief in zip(colours, reliefs, strict=True):
        both = resize(np.dstack([relief.picture, relief.known]), *colour.known.shape)
        sheets.append(Sheet(np.dstack([colour.picture, both[..., :1]]), colour.known & (both[..., 1] > 0.99)))
    return sheets
