"""Making generated land drain: barriers give way to wide valleys, and the hollows behind them silt up."""

import numpy as np

from ...base.arrays import Array
from ..grid import Correction, Grid, ramp, steepness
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


def hollows_of(grid: Grid, sketch: Array, relief: float, seed: int) -> Array:
    """How deep the lakes are that a guide's heights mean."""
    small = grid.halved(sketch)
    depth = route(grid, small, -np.inf, seed).filled(small) - small - np.float32(_LEAST_HOLLOW * relief)
    return _doubled(grid, depth.clip(0)).clip(0)


def opened(grid: Grid, land: Array, hollows: Array, sea: float, gullied: bool, seed: int) -> Correction:
    """`hollows` stay. Gullies are for a grid that is finer than the data, which has none so small."""
    heights = land + hollows
    small = grid.halved(heights)
    worn = ravines(grid, small, sea, seed) if gullied else np.zeros_like(small)
    heights -= _doubled(grid, worn + _cuts(grid, small - worn, sea, seed))
    routes, steps = route(grid, heights, sea, seed), steepness(heights, 1)
    silt = routes.filled(heights) - heights
    heights += (1 - _TRACE) * silt
    calm = grid.blurred(ramp(silt, 0, _BURIED * float(steps.mean()) + 1e-9), _SILT_EDGE)
    heights += ramp(calm, 0, 0.5) * (grid.blurred(heights, _SILT_SMOOTHING) - heights)
    if gullied:
        heights -= gullies(grid, routes, steps * (1 - calm))
    return Correction.between(grid, land, heights - hollows, calm)


def _cuts(grid: Grid, heights: Array, sea: float, seed: int) -> Array:
    total = np.zeros_like(heights)
    for sigma, least in _PASSES:
        land = heights - total
        routes, cut = route(grid, land, sea, seed), np.zeros_like(heights)
        streams = np.flatnonzero(routes.gathered(np.ones_like(land)) >= least)
        beds = land.take(streams)
        cut.put(streams, beds - routes.among(streams).breached(beds))
        total += _CUT * grid.blurred(grid.dilated(cut, round(sigma)), sigma)
    return total


def _doubled(grid: Grid, field: Array) -> Array:
    return grid.resized(field, (grid.cells.height, grid.cells.width))
