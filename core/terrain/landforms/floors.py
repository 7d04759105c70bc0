"""Valley floors, and the fans that side streams spread on them.

Both are shaped by the height above the nearest drainage (HAND; Nobre et al. 2011), so neither dams a river.
"""

import numpy as np

from ...base.arrays import Array
from ...base.plane import Window
from ..grid import Grid, ramp, steepness
from ..water.routing import Routes, route

_RIVER = 0.006  # of the map: what a river with a floor drains
_TRIBUTARY = (0.0005, 0.005)  # and a stream that builds a fan
_GROWTH = 0.22  # a floor's depth goes with this power of the area drained
_BLUR = 0.007  # of the map: the sigma that joins the levels of neighbouring stretches of river
_LEVELLED = 0.92  # of a slope, next to the river
_RETURN = 2.3  # floor depths above the river at which the hillside is as steep as it was
_FLOOR_TOP = 0.75  # floor depths: below it the ground was levelled to a floor
_FAN_SLOPE = 0.36  # of the land's mean slope
_MOST_FAN = 24  # cells from its apex


def valley_floors(grid: Grid, heights: Array, sea: float, seed: int, share: float) -> tuple[Array, Array]:
    """How much to lower `heights`, a field of any size, so that `share` of it is floor; and the floors'
    mask.
    """
    routes = route(grid, heights, sea, seed)
    drained = routes.flow_accumulation(np.ones_like(heights)) / heights.size
    rivers = drained >= _RIVER
    if not share or not rivers.any():
        return np.zeros_like(heights), np.zeros_like(heights)
    joins = Routes(np.where(rivers.ravel(), np.arange(heights.size), routes.into)).outlets.reshape(
        heights.shape
    )
    sigma = max(1.5, _BLUR * max(heights.shape))
    filled = np.maximum(routes.filled(heights), max(sea, float(heights.min())))
    above = (heights - grid.blurred(filled.take(joins), sigma)).clip(0)
    size = grid.blurred(rivers.take(joins) * (drained.take(joins) / _RIVER) ** _GROWTH, 2 * sigma) + 1e-3
    depth = size * (float(np.quantile((above / size)[heights >= sea], share)) / _FLOOR_TOP + 1e-6)
    ratio = np.minimum(above / depth, 10)
    floor = above * (1 - _LEVELLED * np.exp(-((ratio / _RETURN) ** 2)))

    below = ratio.take(routes.into).reshape(heights.shape)
    apexes = (drained >= _TRIBUTARY[0]) & (drained < _TRIBUTARY[1]) & (ratio >= 1.3) & (below < 1.3)
    fans = _cones(
        grid, apexes, floor + 0.2 * depth, _FAN_SLOPE * float(steepness(heights, 1)[heights >= sea].mean())
    )
    fans = np.minimum(fans, 0.8 * grid.blurred(above, sigma) * ramp(ratio, 0, 0.4))
    mask = np.maximum(
        ramp(ratio, 1.4 * _FLOOR_TOP, 0.6 * _FLOOR_TOP) * ramp(size, 0.1, 0.6), ramp(fans - floor, 0, 1)
    )
    return grid.blurred(above - np.maximum(floor, fans), 0.6), grid.blurred(mask, 1)


def _cones(grid: Grid, apexes: Array, heights: Array, slope: float) -> Array:
    """The highest of the cones that fall from each apex by `slope` a cell."""
    cones, reach = np.zeros_like(heights), _MOST_FAN
    distance = np.hypot(*Window(0, 0, 1, 1).grown(reach).indices()).astype(np.float32)
    for row, column in zip(*np.nonzero(apexes), strict=True):
        lines = [np.arange(centre - reach, centre + reach + 1) for centre in (row, column)]
        inside = [
            wraps | ((line >= 0) & (line < count))
            for line, count, wraps in zip(lines, cones.shape, grid.wraps, strict=True)
        ]
        where = np.ix_(lines[0][inside[0]] % len(cones), lines[1][inside[1]] % cones.shape[1])
        cone = heights[row, column] - max(slope, heights[row, column] / reach) * distance[np.ix_(*inside)]
        cones[where] = np.maximum(cones[where], cone)
    return cones
