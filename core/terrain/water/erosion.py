"""Ravines. Streams cut down, and capture their neighbours, so that a slope becomes ribs that branch."""

import numpy as np

from ...base.arrays import Array
from ..grid import Grid, steepness
from .routing import Routes, route

# From coarse to fine: how many times the grid is shrunk, the rounds, each one's cut in steps between
# cells, and the cells drained by a stream that cuts so deep.
_SCALES = ((4, 4, 0.6, 80), (2, 3, 0.55, 160))
_BROADEST = 20  # cells; a wider loss is given back, so that the land keeps its height
_SECTION = ((0.4, 0.6), (1.0, 1.6))  # a ravine is a narrow groove in a wide one: shares, and sigmas in cells
_HILLSIDE = 2.5  # the sigma of the slope that it cuts by; its own walls would feed back and dig pits
_GULLY = 5.0  # its depth, in steps between cells
_GULLY_CELLS = (25, 2500)  # that it drains where it starts, and where it is that deep
_GULLY_SLOPE = 1.5  # times the mean slope; on gentler ground gullies fade out, which keeps meadows whole
_GULLY_HILLSIDE, _GULLY_ROUNDING = 5, 0.6  # sigmas, in cells
_GULLY_SIDE = 0.62  # how much steeper than the slope its sides are


def ravines(grid: Grid, heights: Array, sea: float, seed: int) -> Array:
    """How much is worn away. The cut goes with the slope and the root of the area, as stream power does."""
    worn = np.zeros_like(heights)
    for shrink, rounds, depth, full in _SCALES:
        small = grid.resized(heights - worn, tuple(max(3, side // shrink) for side in heights.shape))
        worn += grid.resized(_worn(grid, small, sea, seed, rounds, depth, full), heights.shape)
    return worn - grid.blurred(worn, _BROADEST)


def _worn(grid: Grid, heights: Array, sea: float, seed: int, rounds: int, depth: float, full: int) -> Array:
    worn, slopes = np.zeros_like(heights), steepness(grid.blurred(heights, _HILLSIDE), 1)
    for number in range(rounds):
        drained = route(grid, heights - worn, sea, seed + number).flow_accumulation(np.ones_like(heights))
        size = np.sqrt(np.minimum(drained / full, 1))
        worn += depth * slopes * sum(share * grid.blurred(size, sigma) for share, sigma in _SECTION)
    return worn


def gullies(grid: Grid, routes: Routes, steps: Array) -> Array:
    """How much the smallest streams cut. Their sides are straight, so two of them meet in a sharp rib."""
    drained, (least, full) = routes.flow_accumulation(np.ones_like(steps)), _GULLY_CELLS
    cut = _GULLY * (np.log(drained / least) / np.float32(np.log(full / least))).clip(0, 1)
    for _ in range(round(_GULLY / _GULLY_SIDE)):
        around = grid.padded(cut, 1)
        beside = np.maximum(around[1:-1, :-2], around[1:-1, 2:])
        np.maximum(beside, np.maximum(around[:-2, 1:-1], around[2:, 1:-1]), out=beside)
        corners = np.maximum(around[:-2], around[2:])
        corners = np.maximum(corners[:, :-2], corners[:, 2:])
        cut = np.maximum(cut, np.maximum(beside - _GULLY_SIDE, corners - 2**0.5 * _GULLY_SIDE))
    steep = grid.blurred(steps, _GULLY_HILLSIDE)
    cut = (
        grid.blurred(cut, _GULLY_ROUNDING)
        * steep
        * np.minimum(steep / (_GULLY_SLOPE * steep.mean() + 1e-9), 1)
    )
    return cut - grid.blurred(cut, _BROADEST)
