"""From a window's final heights to the maps that are derived from them."""

import math
from collections.abc import Sequence

import numpy as np

from ..base.arrays import Array, Maps
from ..base.plane import Window
from .grid import ramp, steepness
from .ground import Ground
from .layers.cover import colour, control_bits, weights
from .layers.layers import Layer
from .layers.site import Site, mottle
from .scale.measures import Measures

WET_MAPS = ("flow", "water", "water_level", "splat", "control")
"""Those that need to know where the water goes, as does the colour of a model that makes none."""

_INNER = (slice(1, -1), slice(1, -1))
_BEACH = 0.008  # of the relief: how far above the sea its silt reaches


def write_slopes(height: Array, rises: tuple[float, float], maps: Maps) -> None:
    """`height` has a margin of 1. `rises` are the slopes, southwards and eastwards, of one unit a pixel."""
    east = (height[1:-1, :-2] - height[1:-1, 2:]) * np.float32(rises[1] / 2)
    north = (height[2:, 1:-1] - height[:-2, 1:-1]) * np.float32(rises[0] / 2)
    if "slope" in maps:
        maps["slope"][..., 0] = np.arctan(np.hypot(east, north)) / (math.pi / 2)
    if "normal" in maps:
        up = 0.5 / np.sqrt(1 + east * east + north * north)
        for plane, part in zip(maps["normal"].transpose(2, 0, 1), (east * up, north * up, up), strict=True):
            np.add(part, 0.5, out=plane)


def write_cover(
    ground: Ground,
    measures: Measures,
    layers: Sequence[Layer],
    shaped: tuple[Array, Array],
    window: Window,
    maps: Maps,
) -> None:
    """Fill the wet and coloured `maps`. `shaped` is `Ground.shaped` of `window` with a margin of 1."""
    assert ground.fields is not None
    grid, shape, (heights, bare) = ground.survey.grid, measures.size[::-1], shaped
    depth, flow, silt, hollow, scree = grid.sampled(ground.fields, window.grown(1), shape)
    depth = np.maximum(depth, np.float32(ground.sea) - heights)
    # The depth over its own slope is the distance from the shore, which gives an edge one pixel wide.
    water = (0.5 + depth / (steepness(depth, 1) + np.float32(1e-6)))[_INNER].clip(0, 1)
    (low, high), (bottom, top) = measures.heights, measures.span
    planes = {
        "water": water,
        "flow": flow[_INNER].clip(0, 1),
        "water_level": ((heights + depth.clip(0) - low) / (high - low))[_INNER].clip(0, 1),
    }
    if maps.keys() & {"splat", "control", "color"}:
        if ground.sea > -np.inf:
            silt = np.maximum(silt, ramp(heights - np.float32(ground.sea), _BEACH * (top - bottom), 0))
        site = Site(
            np.degrees(np.arctan(steepness(heights, measures.pixel)[_INNER])),
            (heights[_INNER] - np.float32(bottom)) / np.float32(top - bottom + 1e-9),
            hollow[_INNER],
            scree[_INNER],
            flow[_INNER],
            silt[_INNER],
            bare[_INNER],
            mottle(grid, ground.survey.seed, window, shape),
        )
        shares = planes["splat"] = weights(layers, site)
        if "control" in maps:
            planes["control"] = control_bits(shares)
        if "color" in maps:
            planes["color"] = colour(layers, site, shares, water, depth[_INNER])
    for name in planes.keys() & maps.keys():
        maps[name].transpose(2, 0, 1)[:] = planes[name]
