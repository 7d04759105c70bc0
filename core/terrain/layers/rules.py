"""Where a layer lies by its rule.

Each limit is measured in fades: the distance over which the layer thins out. A place that is one fade or
more inside all the limits is wholly covered.
"""

import numpy as np

from ...base.arrays import Array
from ..grid import ramp
from .layers import Layer, Zone
from .site import Site

_SLOPE_FADE = 5.0  # degrees
_HEIGHT_FADE = 0.06  # of the relief
_LINE_FADE = (0.03, 30.0)  # of a limit in metres: a share of the relief, and the most metres
_PULL = 1.8  # fades that a hollow moves a limit by
_RAGGED = 0.45  # fades that the mottling moves it by
_STREAMS = (0.2, 0.5)  # the flows between which a gully comes to be a stream's bed
_STREAM_BED = 0.8  # how wet such a bed counts, beside a river's silt
_ADDED = (0.1, 0.9)  # the flow or scree that begins to add a layer, and that covers all
_ADDED_RAGGED = 0.6  # how much the mottling sways that
_BARREN = 0.6  # of the way from the tree line to the snow line, where meadows give way to stones
_BEACH = 2.2  # metres above the sea


def coverage(layer: Layer, number: int, site: Site) -> Array | None:
    """0..1, or None if the layer lies nowhere on `site`. `number` is its place among the layers."""
    assert layer.slope
    assert layer.height
    inside = _inside_zone(layer.zone, site)
    if inside is None and not (layer.flow or layer.scree):
        return None
    ragged = _RAGGED * site.mottle[number % 2]
    if inside is None:
        cover = np.zeros_like(ragged)
    else:
        # A limit at the end of its scale is none.
        limits: list[tuple[Array, tuple[float, float], tuple[float, float], float]] = [
            (site.slope, layer.slope, (0, 90), _SLOPE_FADE),
            (site.altitude, layer.height, (0, 1), _HEIGHT_FADE),
        ]
        if layer.elevation:
            limits.append((site.height, layer.elevation, (-np.inf, np.inf), _line_fade(site)))
        for values, (low, high), (least, most), fade in limits:
            if low > least:
                inside = np.minimum(inside, (values - np.float32(low)) / np.float32(fade))
            if high < most:
                inside = np.minimum(inside, (np.float32(high) - values) / np.float32(fade))
        if layer.hollows:
            inside = inside + np.float32(_PULL * layer.hollows) * site.hollow
        cover = ramp(inside + ragged, -1, 1)
    if layer.flow:
        cover = _with(
            cover, layer.flow, np.maximum(site.silt, _STREAM_BED * ramp(site.flow, *_STREAMS)), ragged
        )
    return _with(cover, layer.scree, site.scree, ragged) if layer.scree else cover


def _with(cover: Array, amount: float, where: Array, ragged: Array) -> Array:
    """`cover` with more of the layer `where` that is high, or with less if `amount` is negative."""
    return cover + ((amount > 0) - cover) * ramp(abs(amount) * where * (1 + _ADDED_RAGGED * ragged), *_ADDED)


def _line_fade(site: Site) -> float:
    return min(_LINE_FADE[0] * site.survey.relief + 1e-3, _LINE_FADE[1])


def _inside_zone(zone: Zone | None, site: Site) -> Array | None:
    """In fades; None if nothing of `site` is near the zone."""
    options, fade = site.survey.options, np.float32(_line_fade(site))
    assert options.snow_line is not None
    assert options.tree_line is not None
    sea = np.float32(-np.inf if options.sea is None else options.sea)
    if zone in ("snow", "barren"):
        line = options.snow_line
        if zone == "barren":
            line = options.tree_line + _BARREN * (line - options.tree_line)
        return (site.height - np.float32(line)) / fade if site.height.max() > line - 6 * fade else None
    if zone == "forest":
        room = (np.float32(options.tree_line) - site.height) / fade
        if room.max() < -4:
            return None
        # Woods keep to hillsides and hollows, leave the valley floors open, and thin out below the tree line.
        favour = 0.35 * site.hollow + 0.6 * ramp(site.slope, 0, 22) - 1.3 * ramp(room, 5, 0) - 0.45
        shore = np.minimum(8 * (0.25 - site.silt), site.height - sea - np.float32(2 * _BEACH))
        return np.minimum(
            np.minimum(7 * (site.woods + favour), room), np.minimum(shore, 4 - 10 * site.flattened)
        )
    if zone == "bank":
        return 7 * (site.silt - np.float32(0.5))
    if zone == "beach":
        return 3 * (sea + np.float32(_BEACH) - site.height) if site.height.min() < sea + 3 * _BEACH else None
    return np.full((1, 1), np.inf, np.float32) if zone == "anywhere" else None
