"""Valley floors, and the fans that side streams spread on them.

Both are shaped by the height above the nearest drainage (HAND; Nobre et al. 2011), so neither dams a river.
"""

import numpy as np

from ...base.arrays import Array
from ...base.plane import Window
from ..grid import Grid, ramp, steepness
from ..water.routing import Routes, route

_RIVER = 0.004  # of the map: what a river with a floor drains
_TRIBUTARY = (0.0004, 0.004)  # and a stream that builds a fan
_GROWTH = 0.2  # a floor's depth goes with this power of the area drained
_BLUR = 0.006  # of the map: the sigma that joins the levels of neighbouring stretches of river
_FLOOR_SLOPE = 0.12  # of the hillside that a floor replaces
# Heights above the river in floor depths, and how steep the land there becomes beside what it was.
# The valley's sides win back the height that its floor has lost.
_PROFILE = ((0, _FLOOR_SLOPE), (0.85, _FLOOR_SLOPE), (1.25, 1.05), (2.5, 1.2), (5, 1.12), (9, 1), (12, 1))
_APEX = 1.35  # floor depths above the river
_FAN_SLOPE = 0.27  # of the land's mean slope
_MOST_FAN = 24  # cells from its apex


def valley_floors(grid: Grid, heights: Array, sea: float, seed: int, share: float) -> tuple[Array, Array]:
    """How much to lower `heights` so that `share` of the land is floor, and the mask of floors and fans."""
    coarse = grid.halved(heights)
    routes = route(grid, coarse, sea, seed)
    drained = routes.flow_accumulation(np.ones_like(coarse)) / coarse.size
    rivers, on_land = drained >= _RIVER, coarse >= sea
    if not (share and (rivers & on_land).any()):
        return np.zeros_like(heights), np.zeros_like(heights)
    joins = Routes(np.where(rivers.ravel(), np.arange(coarse.size), routes.into)).outlets.reshape(
        coarse.shape
    )
    sigma = max(1.5, _BLUR * max(coarse.shape))
    level = grid.blurred(np.maximum(routes.filled(coarse), sea).take(joins), sigma)
    size = grid.blurred(rivers.take(joins) * (drained.take(joins) / _RIVER) ** _GROWTH, 2 * sigma) + 1e-2
    above = (coarse - level).clip(0)
    depth = size * (float(np.quantile((above / size)[on_land], share)) + 1e-3)

    ratio = above / depth
    below = ratio.take(routes.into).reshape(coarse.shape)
    apexes = (drained >= _TRIBUTARY[0]) & (drained < _TRIBUTARY[1]) & (ratio >= _APEX) & (below < _APEX)
    slope = _FAN_SLOPE * float(steepness(coarse, 1)[on_land].mean())
    fans = _cones(grid, apexes, above - depth * _lowering(ratio), slope)
    fans = np.minimum(fans, 0.8 * grid.blurred(above, sigma) * ramp(ratio, 0, 0.5))

    level, depth, fans = (grid.resized(field, heights.shape) for field in (level, depth, fans))
    depth = np.maximum(depth, 1e-5)
    above = (heights - level).clip(0)
    lowered = depth * _lowering(above / depth)
    buried = (fans - (above - lowered)).clip(0)
    return lowered - buried, np.maximum(ramp(above / depth, 1.25, 0.85), ramp(buried / depth, 0, 0.05))


def _lowering(ratio: Array) -> Array:
    """In floor depths, for land that many of them above the river."""
    ratios = np.linspace(0, _PROFILE[-1][0], 241)
    loss = np.cumsum(1 - np.interp(ratios, *np.transpose(_PROFILE))) * ratios[1]
    return np.interp(ratio, ratios, (loss - loss[0]) * ramp(ratios, ratios[-1], 4)).astype(np.float32)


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
