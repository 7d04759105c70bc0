"""Making generated land drain: barriers give way to wide valleys, and the hollows behind them silt up."""

import numpy as np

from ...base.arrays import Array
from ..grid import Grid, ramp, steepness
from ..stage import Correction, Survey
from .erosion import gullies, ravines
from .routing import route

# Each pass cuts with a blur of that many cells of a grid half as fine, along the streams that drain that
# many. A narrow cut alone would be a slot.
_PASSES = ((11.0, 2000), (5.0, 400), (2.0, 40))
_CUT = 0.75  # of a barrier, in each pass
_TRACE = 0.03  # of a hollow that is left under its silt, so that a river still finds its old winding bed
_BURIED = 0.3  # mean steps between cells: the depth of silt under which the land's fine detail is gone
_SILT_EDGE, _SILT_SMOOTHING = 1.2, 1.5  # sigmas in cells, or a filled hollow would end in a crease
_LEAST_HOLLOW = 0.015  # of the guide's range; a shallower one is a slip of the brush


class Valleys:
    """The stage that makes a land drain. Hollows in the guide stay, as lakes."""

    def solve(self, survey: Survey, heights: Array) -> Correction | None:
        return _opened(survey, heights) if survey.options.drain else None


def lake_depths(survey: Survey) -> Array:
    """How deep the lakes are that the guide's heights mean."""
    if survey.sketch is None:
        return np.zeros_like(survey.heights)
    small = survey.grid.halved(survey.sketch)
    ponds = route(survey.grid, small, -np.inf, survey.seed).filled(small)
    depth = ponds - small - np.float32(_LEAST_HOLLOW * survey.relief)
    return _doubled(survey.grid, depth.clip(0)).clip(0)


def _opened(survey: Survey, land: Array) -> Correction:
    grid, sea, seed = survey.grid, survey.sea, survey.seed
    hollows = lake_depths(survey)
    heights = land + hollows
    small = grid.halved(heights)
    worn = ravines(grid, small, sea, seed) if survey.oversampled else np.zeros_like(small)
    heights -= _doubled(grid, worn + breaches(grid, small - worn, sea, seed))
    routes, steps = route(grid, heights, sea, seed), steepness(heights, 1)
    silt = routes.filled(heights) - heights
    heights += (1 - _TRACE) * silt
    buried = grid.blurred(ramp(silt, 0, _BURIED * float(steps.mean()) + 1e-9), _SILT_EDGE)
    heights += ramp(buried, 0, 0.5) * (grid.blurred(heights, _SILT_SMOOTHING) - heights)
    if survey.oversampled:
        heights -= gullies(grid, routes, steps * (1 - buried))
    return Correction.between(grid, land, heights - hollows, buried)


def breaches(grid: Grid, heights: Array, sea: float, seed: int) -> Array:
    """How much to cut away so that wide valleys lead through the barriers."""
    total = np.zeros_like(heights)
    for sigma, least in _PASSES:
        land = heights - total
        routes, cut = route(grid, land, sea, seed), np.zeros_like(heights)
        streams = np.flatnonzero(routes.flow_accumulation(np.ones_like(land)) >= least)
        beds = land.take(streams)
        cut.put(streams, beds - routes.among(streams).breached(beds))
        total += _CUT * grid.blurred(grid.dilated(cut, round(sigma)), sigma)
    return total


def _doubled(grid: Grid, field: Array) -> Array:
    return grid.resized(field, (grid.cells.height, grid.cells.width))
