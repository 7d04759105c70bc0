"""The height source of a land whose sketch decides its large forms. The network adds only what is finer."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array
from ...base.plane import Window
from ...model.model import Model
from ..grid import Grid, Shape, resampled, steepness
from ..scale.pyramid import Pyramid, sharply_enlarged, softened
from ..scale.stages import STEP
from ..scale.surveying import HeightScale, extremes, scaled_to
from ..stage import Survey
from ..strokes import Stroke
from ..tilegan.guide import Guide
from ..tilegan.sketch import checked_picture, guide_values
from ..tilegan.tiling import Tiling
from .sketch import Sketch, painted_sketch, place_sketch
from .source import GuideInput, Setup
from .tiles import Invent, ScaledTiles, stroked

_CELL = 4.0  # metres, on a map whose grid is within the next limits
_CELLS = (256, 1024)  # along the grid's longer side
_LEAST_ACROSS = 16
# By `follow`: the sigma, as a share of the map, of the largest forms that the network may add.
_FOLLOWS, _LARGEST_FORMS = (0, 0.85, 1), (1 / 5, 1 / 18, 1 / 150)
_PLACE_FORMS = 6  # the same for a real place, in its pixels
_SLOPE_CELLS = 512  # at most, along the raster that the median slope is measured on
_SLOPE_GAINS = (0.7, 1.15)  # the height map has room for no more
_COARSE = 4  # the stride at which the network's large forms are found


@dataclass(frozen=True, eq=False)
class SketchedPyramid(Pyramid):
    """Heights in metres. Its levels hold what the network adds to the sketch."""

    sketch: Sketch
    large_forms: (
        Array | None
    )  # the network's own, which are taken away; None if it adds nothing at its pixels
    gain: float  # metres in one unit of the network's heights
    stage_gain: float  # the same for the detail stages, which see the true slopes

    def on(self, window: Window, shape: Shape, survey: bool = False) -> Array:
        return self.sketch.on(window, shape) + super().on(window, shape, survey)

    def _stride(self, ratio: float, whole: bool) -> float:
        return super()._stride(ratio, whole=False)

    def _shape_at(self, stride: float) -> Shape:
        """Not always in whole numbers."""
        rows, columns = self.terrain.tiling.chooser.guide.extent
        return rows / stride, columns / stride  # type: ignore[return-value]

    def _decoded(self, stride: int, cells: Window) -> Array:
        if self.large_forms is None or stride not in self.decoders.programs:
            return np.zeros((cells.height, cells.width), np.float32)
        shape, coarse = self._shape_at(stride), replace(self.sketch.grid, shape=self.large_forms.shape)
        added = (
            self.decoders.run(stride, self.terrain, cells)
            - coarse.splined(self.large_forms[None], cells, shape)[0]
        )
        return np.float32(self.gain) * self.sketch.detail_on(cells, shape) * added

    def _detailed(self, stride: float, cells: Window) -> Array:
        held = self._read_by_stage(cells)
        added = self._level(stride * STEP, held.grown(1))
        land = added + self.sketch.on(held.grown(1), self._shape_at(stride * STEP))
        detail = self._stage_detail(stride, cells, softened(land) / np.float32(self.stage_gain), held)
        share = 0.15 + 0.85 * self.sketch.detail_on(cells, self._shape_at(stride))
        return np.float32(self.stage_gain) * share * detail + sharply_enlarged(softened(added), held, cells)


class SketchedTiles(ScaledTiles):
    """`roughness` scales what the network adds.

    A land with a `median_slope`, in degrees, is made a little higher or lower to have it, unless it is given
    a relief or a sea.
    """

    def __init__(
        self,
        setup: Setup,
        guide: GuideInput,
        strokes: Sequence[Stroke],
        invent: Invent,
        roughness: float,
        median_slope: float = 0,
    ) -> None:
        self._roughness = roughness
        self._median_slope = median_slope
        self._large_forms: Array | None = None
        super().__init__(setup, guide, strokes, invent)

    def set_guide(self, guide: GuideInput) -> list[Window]:
        chooser = replace(self.field.tiling.chooser, guide=self._guide(guide))
        self._use(replace(self.field, tiling=stroked(Tiling(chooser), self._strokes)))
        self._scale = self._height_scale()
        return [self._setup.tile]

    @property
    def _freedom(self) -> float:
        """A real place has its own forms, and gets others only as far as it is not followed."""
        return min(1.0, 2 * (1 - self._setup.options.follow)) if self._sketch.is_place else 1.0

    def _scaled_model(self) -> Model:
        return scaled_to(self._setup.model, self._setup.measures, 0)

    def _make_grid(self) -> Grid:
        metres = self._setup.measures.metres[::-1]
        longer = np.clip(max(metres) / _CELL, *_CELLS)
        rows, columns = (max(_LEAST_ACROSS, 4 * round(longer * side / max(metres) / 4)) for side in metres)
        return Grid((rows, columns), metres, self._setup.wraps, 0, mirrors=True)

    def _tile_follow(self) -> float:
        return 1.0  # the sketch has been roughened already

    def _guide(self, guide: GuideInput) -> Guide:
        setup, (low, high) = self._setup, self._setup.measures.span
        picture = checked_picture(self._picture(guide), self._model)[..., 0]
        if guide is not None and setup.options.guide_heights:
            self._sketch = place_sketch(picture, setup, self._grid)
        else:
            self._sketch = painted_sketch(picture, setup, self._grid, invented=guide is None)
        self._large_forms = None
        shown = ((self._sketch.heights - low) / (high - low)).clip(1e-3, 0.999)
        return Guide(guide_values(shown, self._model, self._extent), self._extent, setup.wraps)

    def _make_pyramid(self) -> Pyramid:
        plain, measures = super()._make_pyramid(), self._setup.measures
        if self._large_forms is None and self._freedom:
            self._large_forms = self._find_large_forms(plain)
        gain = (measures.span[1] - measures.span[0]) / (measures.guided[1] - measures.guided[0])
        gain *= self._roughness * self._freedom
        stage_gain = plain.slope * measures.metres[0] / self._extent[1]
        return SketchedPyramid(
            plain.decoders, plain.terrain, plain.slope, self._sketch, self._large_forms, gain, stage_gain
        )

    def _find_large_forms(self, pyramid: Pyramid) -> Array:
        """The guide as the network was told it, and the blurred rest of what it drew.

        Strokes do not count.
        """
        pyramid = pyramid.unedited()
        rows, columns = (max(2, round(pixels / _COARSE)) for pixels in self._extent)
        grid = replace(self._grid, shape=(rows, columns))

        def read(cells: Window) -> Array:
            told = pyramid.blurred_guide(cells, _COARSE, self._bank.info.smoothing)
            return np.stack([told, pyramid.decoders.run(_COARSE, pyramid.terrain, cells) - told])

        ratios = (self._extent[0] / _COARSE / rows, self._extent[1] / _COARSE / columns)
        told, drawn = resampled(read, grid.cells, ratios)
        share = float(np.interp(self._setup.options.follow, _FOLLOWS, _LARGEST_FORMS))
        sigma = _PLACE_FORMS if self._sketch.is_place else share * max(self._extent)
        return told + grid.blurred(drawn, max(0.3, sigma / _COARSE))

    def _height_scale(self) -> HeightScale:
        relief, sea = self._setup.measures.relief, self._setup.options.sea
        if self._sketch.is_place:
            return HeightScale(0, 1, False)
        if not relief:
            return HeightScale(0, self._slope_gain() if self._median_slope and sea is None else 1, False)
        low, high = extremes(self._pyramid)
        fixed, moved = (0.0, low) if sea is None or not low < sea < min(high, relief) else (sea, sea)
        gain = min(2.0, (relief - fixed) / max(high - moved, 1e-6))
        return HeightScale(fixed - gain * moved, gain, False)

    def _slope_gain(self) -> float:
        rows, columns = (
            max(2, round(pixels * min(0.5, _SLOPE_CELLS / max(self._extent)))) for pixels in self._extent
        )
        heights = self._pyramid.unedited().on(Window(0, 0, rows, columns), (rows, columns))
        median = float(np.median(steepness(heights, self._grid.metres[1] / columns)))
        return float(np.clip(math.tan(math.radians(self._median_slope)) / (median + 1e-9), *_SLOPE_GAINS))

    def _surveyed(self) -> Survey:
        grid, sketch, setup = self._grid, self._sketch, self._setup

        def on_grid(field: Array) -> Array:
            return replace(grid, shape=field.shape).splined(field[None], grid.cells, grid.shape)[0]

        return Survey(
            grid,
            self.metres(self._pyramid.on(grid.cells, grid.shape, survey=True)),
            None if sketch.painted is None else on_grid(sketch.painted),
            setup.measures.span,
            setup.options,
            setup.seed,
            oversampled=True,
            freedom=self._freedom,
            erodible=on_grid(sketch.erodible),
            coast=None if sketch.coast is None else on_grid(sketch.coast),
        )
