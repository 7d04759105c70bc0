"""Water as a surface of its own over a real bed: level lakes, the sea, and rivers in their channels."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array
from ...base.streams import TerrainStream
from ..fractal import fractal
from ..grid import ramp, steepness
from ..stage import Area, Beds, Survey, Wetness
from .routing import route
from .streams import REACH, find_streams, nearest_stream
from .waters import flow_map, water_mask

_DEPTH = 0.12  # of a river's width, at its middle
_LEAST_HALF = (0.75, 2.5)  # of a river's width: in pixels, or it would break into beads; but at most in cells
_BANK = 0.45  # the slope from the water's edge
_LEVEE = 0.25  # metres that a bank stands above the water, at least
_LEAST_LAKE = (1.2, 1.5)  # at its deepest: metres, and mean steps between cells
_LAKE_SHORE = 4  # cells around a lake that know its level
_FLAT_ROUTING = 0.1  # metres of noise that make rivers wind across level ground
_BRIDGED = 1.6  # cells from a river's edge within which a road is a bridge
_DRY = 0.4  # metres that the surface lies under dry ground, at least
_MOST_CUT = 4.0  # metres that a river may change a real place by, when that is followed exactly


@dataclass(frozen=True, eq=False)
class WaterSurface:
    survey: Survey
    sea: float
    channels: Array  # those of `nearest_stream`, with a level everywhere; then the mask of lakes and sea
    fields: Array  # the flow, and the shores of lakes
    after: Array

    def apply(self, area: Area) -> None:
        land, grid = area.heights, self.survey.grid
        fields = grid.splined(self.channels, area.window, area.shape)
        beds = Beds(fields[4], fields[5] > 0.5, np.zeros_like(land), np.zeros_like(land))
        near = fields[2] - fields[3] < REACH - 1
        pixel = grid.metres[1] / area.shape[1]
        land[near], beds.level[near], edge, half = self._channel(fields[:, near], land[near], pixel)
        beds.floods[near] |= edge < 0.5 * pixel
        beds.banks[near] = ramp(edge / np.minimum(1 + 0.7 * half, 1.5 * grid.cell), 2, 0)
        beds.open[near] = ramp(edge, 0.75 * pixel + 1, 0)
        beds.open[(beds.floods & (land < beds.level)) | (land < self.sea)] = 1
        area.beds = beds

    def _channel(self, fields: Array, ground: Array, pixel: float) -> tuple[Array, Array, Array, Array]:
        """For pixels near a river: the ground, the water's level, the metres from its edge, and its half
        width.
        """
        down, across, length, half, level, still = fields
        cell, freedom = self.survey.grid.cell, self.survey.freedom
        # Between two rivers the way turns round and passes through 0, but its length does not.
        distance = cell * np.maximum(np.hypot(down, across), length - 0.7)
        drawn = np.maximum(cell * half, min(_LEAST_HALF[0] * pixel, _LEAST_HALF[1] * cell))
        deepest = 2 * _DEPTH * (cell * half + freedom * (drawn - cell * half))
        bed = level - deepest * (1 - (distance / drawn) ** 2).clip(0)
        aside = (distance - drawn).clip(0)
        highest = bed + aside * (_BANK + aside / (6 * cell))
        on_land = ramp(still, 0.5, 0.1) * (ground > self.sea)
        levee = (bed + np.minimum(_BANK * aside, _LEVEE) - ground).clip(0) * ramp(aside, 3 * cell, cell)
        change = np.minimum(on_land * levee, highest - ground) * ramp(length - half, REACH - 1, REACH - 3)
        if freedom < 1:  # the river lies on a real place, instead of cutting through it
            allowed = change.clip(-_MOST_CUT - 100 * freedom, _MOST_CUT + 100 * freedom)
            level = level + (allowed - change) * (still < 0.5)
            change = allowed
        return ground + change, level, distance - drawn, drawn

    def _depth(self, beds: Beds, heights: Array) -> Array:
        depth = beds.level - heights
        depth[(depth > 0) & ~beds.floods] = -_DRY
        return np.maximum(depth, np.float32(self.sea) - heights)

    def on(self, area: Area) -> Wetness:
        if area.beds is None:  # an undrained land, which has no channels to cut
            self.apply(area)
        assert area.beds is not None
        depth = self._depth(area.beds, area.heights)
        flow, shores = self.survey.grid.splined(self.fields, area.window, area.shape)
        wet = np.pad(depth > 0, 1)
        by_water = wet[1:-1, 1:-1] | wet[:-2, 1:-1] | wet[2:, 1:-1] | wet[1:-1, :-2] | wet[1:-1, 2:]
        silt = np.maximum(area.beds.banks, shores * ramp(depth, -1.2, -0.2))
        return Wetness(depth, water_mask(depth) * by_water, area.heights + depth, flow, silt)

    def levels_at(self, points: Array) -> Array:
        grid = self.survey.grid
        _, _, length, half, level, still = grid.under(self.channels, points)
        ground = grid.under(self.after, points)
        levels = np.where((length - half < _BRIDGED) | ((still > 0.5) & (level > ground)), level, -np.inf)
        return np.where(ground < self.sea, self.sea, levels)


def solve_surface(survey: Survey, heights: Array, springs: Sequence[tuple[int, int]]) -> WaterSurface:
    """`springs` are the cells where a river starts, whatever it drains."""
    grid, sea, seed = survey.grid, survey.sea, survey.seed
    winding = _FLAT_ROUTING * fractal(grid, seed, TerrainStream.FLAT_ROUTING, 24, octaves=2)
    routes = route(grid, np.where(heights < sea, heights, np.maximum(heights + winding, sea)), sea, seed)
    drained = routes.flow_accumulation(np.ones_like(heights))
    lakes = _lakes(survey, routes.filled(heights), heights)
    still = np.where(heights < sea, np.float32(sea), lakes)

    if not survey.options.drain:
        survey, springs = replace(survey, options=replace(survey.options, rivers=0)), ()
    channels = nearest_stream(grid, find_streams(survey, routes, heights, still, drained, springs))
    in_lake = lakes > -np.inf
    by_lake = grid.dilated(lakes, _LAKE_SHORE)
    # Not below its dam, where the lake would spill down the hillside.
    floods = in_lake | ((grid.dilated(lakes, 2) > -np.inf) & (heights >= by_lake))
    by_river = channels[2] - channels[3] < 2
    level = np.where(np.isnan(channels[4]), heights - 2 - grid.cell, channels[4])
    channels[4] = np.where(in_lake | ((by_lake > -np.inf) & ~by_river), by_lake, np.maximum(level, sea))
    fields = np.stack([flow_map(survey, drained), by_lake > -np.inf], dtype=np.float32)
    water = WaterSurface(survey, sea, np.concatenate([channels, floods[None]]), fields, heights)
    area = Area(grid.cells, grid.shape, heights.copy())
    water.apply(area)
    return replace(water, after=area.heights)


def _lakes(survey: Survey, ponds: Array, heights: Array) -> Array:
    """The level of each lake on its cells, and -inf elsewhere. A dry land has none."""
    least = max(_LEAST_LAKE[0], _LEAST_LAKE[1] * float(steepness(heights, 1).mean()))
    deep = np.unique(ponds[(ponds - heights > least) & bool(survey.options.rivers)])
    return np.where(np.isin(ponds, deep) & (ponds > heights), ponds, np.float32(-np.inf))
