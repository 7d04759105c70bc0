"""Rivers and lakes as a depth of water on the ground, which is how the first lands have them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ..grid import ramp, steepness
from ..stage import Area, Correction, Survey, Wetness
from .channels import FAR, channels
from .routing import route

# A river begins where it drains this share of the map, or this many cells of a small one.
_RIVER_SHARE, _RIVER_CELLS = 0.008, 2500
_SPRING = 5  # what a drawn river starts with, in units of that
_LEAST_LAKE = 2.5  # at its deepest, in mean steps between cells; a shallower hollow is only damp
_BANK = 0.4  # the slope of a river's bed, as a share of the land's mean slope
_LAKE_SHORE = 3  # cells around a lake that know its level, so that its edge can be drawn between cells
_FLOOR_RISE = 0.15  # of that slope, away from the river, or the floor would be as flat as the water
_STILL_EDGE = 1.5  # the sigma, in cells, of the mask of lakes and sea
# Where on that mask a river's floor ends, then its bed, and where a shore's silt begins and is whole.
_FLOOR_END, _BED_END, _SHORE = (0.6, 0.1), (0.9, 0.4), (0.02, 0.3)
_SILTED = 0.3  # cells from a river, within which its floor is all silt
_FLOW_LINE = 0.6  # the sigma that takes the steps between cells out of the flow map
_BEACH = 0.008  # of the relief: how far above the sea its silt reaches
_LEAST_FLOW = 12  # cells drained by the faintest line of the flow map


@dataclass(frozen=True, eq=False)
class Waters:
    survey: Survey
    beds: Correction | None  # the rivers' beds and valley floors, if the land is drained
    after: Array
    fields: Array  # the depth, the flow and the silt of `Wetness`
    sea: float

    def apply(self, area: Area) -> None:
        if self.beds:
            self.beds.apply(area)

    def on(self, area: Area) -> Wetness:
        depth, flow, silt = self.survey.grid.sampled(self.fields, area.window, area.shape)
        if self.sea > -np.inf:
            depth = np.maximum(depth, np.float32(self.sea) - area.heights)
            silt = np.maximum(silt, ramp(area.heights - np.float32(self.sea), _BEACH * self.survey.relief, 0))
        return Wetness(depth, water_mask(depth), area.heights + depth.clip(0), flow, silt)

    def levels_at(self, points: Array) -> Array:
        depth, ground = (self.survey.grid.under(field, points) for field in (self.fields[0], self.after))
        return np.where(depth > 0, ground + depth, np.where(ground < self.sea, self.sea, -np.inf))


def water_mask(depth: Array) -> Array:
    """The depth over its own slope is the distance from the shore, which gives an edge one pixel wide."""
    return (0.5 + depth / (steepness(depth, 1) + np.float32(1e-6))).clip(0, 1)


def flow_map(survey: Survey, drained: Array) -> Array:
    """The logarithm of the flow accumulation, in 0..1."""
    lines = np.maximum(survey.grid.blurred(drained, _FLOW_LINE) / _LEAST_FLOW, 1)
    return np.log(lines) / np.log(drained.size / _LEAST_FLOW)


def solve_waters(survey: Survey, heights: Array, springs: Sequence[tuple[int, int]]) -> Waters:
    """`springs` are the cells where a river starts, whatever it drains."""
    grid, sea, seed = survey.grid, survey.sea, survey.seed
    routes = route(grid, heights, sea, seed)
    step = float(steepness(heights, 1).mean()) + 1e-6
    ponds = routes.filled(heights)
    lakes = np.isin(ponds, np.unique(ponds[ponds - heights > _LEAST_LAKE * step])) & (ponds > heights)
    least = max(_RIVER_CELLS, _RIVER_SHARE * heights.size)
    rain = np.ones_like(heights)
    for spring in springs:
        rain[spring] += _SPRING * least
    drained = routes.flow_accumulation(rain)
    rivers = channels(grid, routes, np.where(lakes, ponds, heights), drained / least)

    still = grid.blurred(lakes | (heights < sea), _STILL_EDGE)
    floor = rivers.floor * ramp(still, *_FLOOR_END)
    bank = np.float32(_BANK * step)
    depth = -rivers.shore * bank
    correction = None
    if survey.options.drain:
        after = heights + floor * (rivers.level + _FLOOR_RISE * bank * rivers.shore.clip(0) - heights)
        after -= ramp(still, *_BED_END) * depth.clip(0)
        correction = Correction.between(grid, heights, after, np.maximum(floor, ramp(still, *_SHORE)))
        heights = after
    surface = grid.dilated(np.where(lakes, ponds, -np.inf), _LAKE_SHORE)
    beside = np.maximum(-np.abs(surface - heights), -FAR * np.float32(step))
    depth = np.where(still > _FLOOR_END[0], np.minimum(depth, 0), depth)
    depth = np.where(lakes, (ponds - heights).clip(0), np.maximum(depth, beside))
    dry = -FAR * bank
    silt = np.maximum(rivers.floor * ramp(rivers.shore, FAR, _SILTED), ramp(still, *_SHORE))
    fields = grid.faded(np.stack([depth - dry, flow_map(survey, drained), silt], dtype=np.float32))
    fields[0] += dry
    return Waters(survey, correction, heights, fields, sea)
