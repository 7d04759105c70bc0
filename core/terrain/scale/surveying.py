"""From a model's units to metres, and from its pixels to the bounded grid that water is solved on."""

from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array
from ...base.plane import Window
from ...model.model import Model
from ..grid import Grid, Shape
from .measures import Measures
from .pyramid import Pyramid
from .stages import STEP

_MOST_CELLS, _LEAST_CELLS = 1200, 160  # along the grid's longer side
_LEAST_ACROSS = 8  # along its shorter one
_EXTREME_CELLS = 512  # along the raster that the lowest and the highest point are found on
_TRACED_VALLEYS = 0.15  # what is left of the generator's own valleys where the guide is traced


@dataclass(frozen=True)
class HeightScale:
    """The linear map from a model's units to metres."""

    zero: float  # the metres at 0 of the model's heights
    gain: float  # and in one unit of them
    clipped: bool  # to 0..1 first, as a model without real scale has always been

    @staticmethod
    def of(pyramid: Pyramid, measures: Measures) -> "HeightScale":
        """The scale for those measures. Strokes do not change it."""
        if measures.relief:
            low, high = extremes(pyramid)
        elif measures.real:
            low, high = measures.guided
        else:
            return HeightScale(measures.heights[0], measures.heights[1] - measures.heights[0], True)
        gain = measures.span[1] / max(high - low, 1e-6)
        return HeightScale(-gain * low, gain, not measures.real)

    def metres(self, values: Array) -> Array:
        return np.float32(self.zero) + np.float32(self.gain) * (values.clip(0, 1) if self.clipped else values)


def extremes(pyramid: Pyramid) -> tuple[float, float]:
    """The lowest and the highest point of the land without its strokes."""
    pyramid = pyramid.unedited()
    extent = pyramid.terrain.tiling.chooser.guide.extent
    rows, columns = (max(1, round(pixels * min(1, _EXTREME_CELLS / max(extent)))) for pixels in extent)
    heights = pyramid.on(Window(0, 0, rows, columns), (rows, columns))
    return float(heights.min()), float(heights.max())


def scaled_to(model: Model, measures: Measures, traced: float) -> Model:
    """Scale the guide's and the valleys' relief to a level, which is a small part of the model's land."""
    tiles = model.info.tiles
    if not tiles or not tiles.level:
        return model
    share = (measures.guided[1] - measures.guided[0]) / max(tiles.span[1] - tiles.span[0], 1e-6)
    share *= 1 + (_TRACED_VALLEYS - 1) * traced
    tiles = replace(tiles, span=measures.guided, relief=tuple(share * depth for depth in tiles.relief))
    return replace(model, info=replace(model.info, tiles=tiles))


def grid_for(extent: Shape, measures: Measures, wraps: tuple[bool, bool]) -> Grid:
    """The survey's grid.

    It depends on how much land there is, in the model's own pixels, and not on the maps' size.
    """
    cell = 1 / STEP if measures.real else 1.0
    while measures.real and max(extent) / cell < _LEAST_CELLS:
        cell /= 2
    while max(extent) / cell > _MOST_CELLS:
        cell *= 2
    rows, columns = (max(_LEAST_ACROSS, round(pixels / cell)) for pixels in extent)
    return Grid((rows, columns), (measures.metres[1], measures.metres[0]), wraps)
