"""From the files of a TileGAN's exemplars to sheets of one scale, with heights in 0..1."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...base.errors import TexganError
from ...base.progress import Notify
from .files import land_files, read_sheet
from .scale import on_one_grid
from .sheet import Sheet

_HEADROOM = 0.12  # of the heights' range, above and below, for detail on top of an extreme guide
_MAX_PIXELS = 1 << 27
_USUAL_SLOPE = 0.2  # for heights that come without a scale
_SAME_SHAPE = 0.05


@dataclass(frozen=True, eq=False)
class Land:
    sheets: list[Sheet]  # in 0..1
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
    sheets: list[Sheet] = []
    for path, role in land_files(paths, notify).items():
        sheets.append(read_sheet(path, role, longer_side, notify))
        _check_total(sheets)
    colours, reliefs = ([sheet for sheet in sheets if sheet.picture.shape[2] == depth] for depth in (3, 1))
    maps = ("color",) * bool(colours) + ("height",) * bool(reliefs)
    sheets, pixel = on_one_grid(_paired(colours, reliefs) if len(maps) > 1 else sheets, longer_side, notify)
    _check_total(sheets)
    pixel = metres / max(max(sheet.known.shape) for sheet in sheets) or pixel
    if not reliefs:
        return Land(sheets, maps, (0, 0), pixel)
    sheets, heights = _heights_in_unit_range(sheets, heights)
    if not pixel:
        slope = np.mean([np.diff(sheet.picture[..., -1], axis=0).std() for sheet in sheets])
        pixel = float(slope * (heights[1] - heights[0]) / _USUAL_SLOPE)
        notify(f"The files give no scale, so a pixel is taken for {pixel:.3g} m. --metres sets it.")
    return Land(sheets, maps, heights, pixel)


def _check_total(sheets: list[Sheet]) -> None:
    if sum(sheet.known.size for sheet in sheets) > _MAX_PIXELS:
        raise TexganError(
            f"The exemplars have over {_MAX_PIXELS >> 20} megapixels. "
            "Give fewer, or a smaller --exemplar-size."
        )


def _heights_in_unit_range(
    sheets: list[Sheet], heights: tuple[float, float] | None
) -> tuple[list[Sheet], tuple[float, float]]:
    low, high = (
        float(pick([pick(sheet.picture[sheet.known, -1]) for sheet in sheets])) for pick in (np.min, np.max)
    )
    if low == high:
        raise TexganError("The height maps are flat, so there is nothing to learn. Check the files.")
    scaled = []
    for sheet in sheets:
        height = ((sheet.picture[..., -1] - low) / (high - low) + _HEADROOM) / (1 + 2 * _HEADROOM)
        scaled.append(replace(sheet, picture=np.dstack([sheet.picture[..., :-1], height])))
    low, high = heights or (low, high)
    return scaled, (low - _HEADROOM * (high - low), high + _HEADROOM * (high - low))


def _paired(colours: list[Sheet], reliefs: list[Sheet]) -> list[Sheet]:
    if len(colours) != len(reliefs):
        names = [", ".join(sheet.name for sheet in sheets[:6]) for sheets in (colours, reliefs)]
        raise TexganError(
            f"The pictures ({names[0]}) and the height maps ({names[1]}) do not go together. "
            "Give as many of each, in the same order, or only one kind."
        )
    sheets = []
    for colour, relief in zip(colours, reliefs, strict=True):
        if not any(math.isclose(a, b, rel_tol=_SAME_SHAPE) for a in _shapes(colour) for b in _shapes(relief)):
            raise TexganError(
                f"{colour.name} and {relief.name} do not go together, as their shapes differ. "
                "Crop them to the same ground."
            )
        relief = relief.resized(*colour.known.shape)
        both = np.dstack([colour.picture, relief.picture])
        name = f"{colour.name} with {relief.name}"
        sheets.append(Sheet(both, colour.known & relief.known, name, relief.ground or colour.ground))
    return sheets


def _shapes(sheet: Sheet) -> list[float]:
    """A sheet's aspect ratio in pixels, and on the ground."""
    return [sides[0] / sides[1] for sides in (sheet.known.shape, sheet.ground) if sides]
