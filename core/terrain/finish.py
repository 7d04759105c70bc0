"""From a window's final heights to the maps that are derived from them."""

import math

import numpy as np

from ..base.arrays import Array, Maps
from .grid import steepness
from .ground import Ground
from .layers.cover import Cover, control_bits
from .layers.site import Site
from .layers.tint import ground_colour
from .stage import Area, Wetness

_INNER = (slice(1, -1), slice(1, -1))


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


def site_of(ground: Ground, area: Area, wetness: Wetness) -> Site:
    """`area` and `wetness` have a margin of 1, which the site lacks."""
    survey, window = ground.survey, area.window.grown(-1)
    hollow, scree = survey.grid.sampled(ground.drainage.forms, window, area.shape)
    slopes = steepness(area.heights, survey.grid.metres[1] / area.shape[1])[_INNER]
    return Site(
        survey,
        window,
        area.shape,
        height=area.heights[_INNER],
        slope=np.degrees(np.arctan(slopes)),
        hollow=hollow,
        scree=scree,
        flow=wetness.flow[_INNER],
        silt=wetness.silt[_INNER],
        depth=wetness.depth[_INNER],
        road=area.road[_INNER],
        flattened=area.flattened[_INNER],
    )


def write_cover(ground: Ground, cover: Cover, area: Area, heights: tuple[float, float], maps: Maps) -> None:
    """Fill the `maps` of water and layers. `area` has a margin of 1; `heights` is the height map's range."""
    wetness, (low, high) = ground.drainage.water.on(area), heights
    planes = {
        "water": wetness.mask[_INNER],
        "road": area.road[_INNER],
        "flow": wetness.flow[_INNER].clip(0, 1),
    }
    if "water_level" in maps:
        planes["water_level"] = ((wetness.level[_INNER] - low) / (high - low)).clip(0, 1)
    if maps.keys() - planes.keys():
        site = site_of(ground, area, wetness)
        weights = cover.weights(site)
        planes["splat"] = weights[:4]
        if "splat2" in maps:
            unused = ((0, 8 - len(weights)), (0, 0), (0, 0))
            planes["splat2"] = np.pad(weights[4:], unused) if len(weights) < 8 else weights[4:]
        if "moisture" in maps:
            planes["moisture"] = site.moisture
        if "control" in maps:
            planes["control"] = control_bits(weights)
        if "color" in maps:
            painted = None if ground.drainage.land.sketched else planes["water"]
            planes["color"] = ground_colour(cover.layers, site, weights, painted)
    for name, values in maps.items():
        values.transpose(2, 0, 1)[:] = planes[name]
