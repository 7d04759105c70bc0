"""A terrain's measures in metres, which follow from the model and the options alone."""

import math
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...base.errors import TexganError
from ...model.model import TILE_CELLS, ModelInfo, Tiles

MOST_RELIEF = 100_000
_MOST_PIXELS = 1 << 24  # of the model's own, across a level
_LEAST_PIXELS = 4
_MOST_STEEPNESS = 5  # relief over width; steeper land is only spikes
# A guide spans all of the exemplar's heights over this many of its pixels, and a narrower one this power
# of its share. Squares cut from the Pyrenees, St Helens and the Green River grow about so.
_WHOLE_RELIEF_PIXELS, _RELIEF_GROWTH = 1040, 0.6
_BELOW, _ABOVE = 0.08, 0.15  # room in the height map for rivers and sculpting, as shares of the relief
_FORMS = 2.5  # how far the generator's own forms reach past the guide, in units of their spread
_SKETCH_SIDES = (50.0, 1e6)  # the least and most metres along a side of a land that keeps to its sketch
_SKETCH_PIXELS = (96, 4096)  # the least and most of the network's pixels along its longer side
_SKETCH_ROOM = 0.25  # of the relief, below and above it in the height map


@dataclass(frozen=True)
class Sizing:
    """The default size of a land that keeps to its sketch."""

    pixel: float  # metres that a pixel of its network stands for
    reliefs: tuple[tuple[float, float], ...]  # widths and their reliefs in metres, joined by power laws

    def relief(self, width: float) -> float:
        widths, reliefs = np.log(self.reliefs).T
        narrower = min(1.0, width / self.reliefs[0][0])
        return narrower * math.exp(np.interp(math.log(width), widths, reliefs))


@dataclass(frozen=True)
class Measures:
    size: tuple[int, int]  # width and height of the maps, in pixels
    pixel: float  # metres
    native: tuple[int, int]  # width and height in the model's own pixels, before a wrapped side is rounded
    heights: tuple[float, float]  # metres at 0 and 1 of the height map
    span: tuple[float, float]  # about the lowest and the highest point, in metres
    guided: tuple[float, float]  # what a guide's black and white are in the model's units
    real: bool  # whether the width sets the land's extent, and the size only its resolution
    relief: float  # that was asked for, or 0
    true_heights: bool = False  # whether they are those of a real place, above sea level

    def altitude(self, height: Array) -> Array:
        """The height map's values, from 0 at the lowest land to 1 at the highest."""
        bottom, top = (
            (metres - self.heights[0]) / (self.heights[1] - self.heights[0]) for metres in self.span
        )
        return ((height - bottom) / max(top - bottom, 1e-6)).clip(0, 1)

    @property
    def metres(self) -> tuple[float, float]:
        """Its width and its length."""
        return self.size[0] * self.pixel, self.size[1] * self.pixel


def tile_measures(
    info: ModelInfo, size: tuple[int, int], metres: float, relief: float, wrap: str
) -> Measures:
    """`metres` is the width, and `relief` is from the lowest point to the highest; 0 is the model's."""
    tiles = info.tiles
    assert tiles is not None
    own = info.metres / info.exemplar_size  # metres in a pixel of the data
    low, high = tiles.heights
    pixel = (metres or tiles.level) / size[0] or own or 1.0
    native = size
    guided = tiles.span
    heights = tiles.heights
    span = (low + (high - low) * guided[0], low + (high - low) * guided[1])
    if tiles.level:
        _check_sides(size, pixel, _LEAST_PIXELS * own, _MOST_PIXELS * own)
        native = (round(size[0] * pixel / own), round(size[1] * pixel / own))
        middle, half = _guided(tiles, native)
        guided = (middle - half, middle + half)
        top = 2 * half * (high - low)
        # A wrapped side is at least one tile, which is shrunk to fit, and its heights with it.
        pitch = TILE_CELLS * info.network.stride
        shrink = min([1.0] + [side / pitch for side, axis in zip(native, "xy", strict=True) if axis in wrap])
        forms = _FORMS * max(tiles.relief, default=0) * (high - low)
        heights = (-shrink * (_BELOW * top + forms), shrink * ((1 + _ABOVE) * top + forms))
        span = (0.0, shrink * top)
    if relief:
        if "height" not in info.maps:
            raise TexganError("This model makes no heights, so it has no relief. Leave it out.")
        _check_steepness(relief, max(size) * pixel)
        heights, span = (-_BELOW * relief, (1 + _ABOVE) * relief), (0.0, relief)
    return Measures(size, pixel, native, heights, span, guided, bool(tiles.level), relief)


def sketch_measures(
    info: ModelInfo,
    sizing: Sizing,
    size: tuple[int, int],
    metres: float,
    relief: float,
    guide_heights: tuple[float, float] | None,
    guide_pixels: int,
) -> Measures:
    """For a land that keeps to its sketch. The network takes on the pixels of a real place."""
    assert info.tiles is not None
    pixel = (metres or info.tiles.level) / size[0]
    longer = max(size) * pixel
    _check_sides(size, pixel, *_SKETCH_SIDES)
    pixels = np.clip(guide_pixels * max(size) / size[0] or longer / sizing.pixel, *_SKETCH_PIXELS)
    width, height = (max(_LEAST_PIXELS, round(pixels * side / max(size))) for side in size)
    span = guide_heights if guide_heights and not relief else (0.0, relief or sizing.relief(longer))
    _check_steepness(span[1] - span[0], longer)
    room = _SKETCH_ROOM * (span[1] - span[0])
    heights = (span[0] - room - sea_depth(span[1] - span[0]), span[1] + room)
    middle, half = _guided(info.tiles, (width, height))
    guided = (middle - half, middle + half)
    return Measures(size, pixel, (width, height), heights, span, guided, True, relief, span is guide_heights)


def sea_depth(relief: float) -> float:
    """Of the open sea, in metres."""
    return float(np.clip(0.12 * relief, 8, 50))


def _guided(tiles: Tiles, native: tuple[int, int]) -> tuple[float, float]:
    """The middle and half the range of the heights, in the model's units, that so much of its land spans."""
    share = min(1.0, max(native) / _WHOLE_RELIEF_PIXELS) ** _RELIEF_GROWTH
    return (tiles.span[0] + tiles.span[1]) / 2, share * (tiles.span[1] - tiles.span[0]) / 2


def _check_sides(size: tuple[int, int], pixel: float, least: float, most: float) -> None:
    if not least <= min(size) * pixel <= max(size) * pixel <= most:
        raise TexganError(
            f"A terrain of {size[0] * pixel:.6g} x {size[1] * pixel:.6g} m is out of this model's range. "
            f"Give sides of {least:.3g} m to {most / 1000:.0f} km."
        )


def _check_steepness(relief: float, width: float) -> None:
    if relief > _MOST_STEEPNESS * width:
        raise TexganError(
            f"A relief of {relief:g} m on a terrain {width:g} m across would be needles. "
            "Give less relief or more width; both are in metres."
        )
