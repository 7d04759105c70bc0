"""Splitting the decoder's channels into maps that hold legal values."""

from collections.abc import Mapping

import numpy as np

from ..base.arrays import Array, Maps
from .kinds import channel_slices

LEAST_Z_SQUARED = 0.04  # near the horizon z = sqrt(1 - x² - y²) would magnify any rounding
_STRIP_ROWS = 32  # so that a normal's intermediate values stay in the cache


def empty_maps(depths: Mapping[str, int], height: int, width: int) -> Maps:
    """Stored plane by plane, as the decoders' output is."""
    return {
        name: np.empty((depth, height, width), np.float32).transpose(1, 2, 0)
        for name, depth in depths.items()
    }


def finish(channels: Array, maps: Maps) -> None:
    """Fill `maps` from float32 [channels, height, width], which holds their channels in order."""
    for name, where in channel_slices(maps).items():
        planes = maps[name].transpose(2, 0, 1)
        if name == "normal":
            for top in range(0, planes.shape[1], _STRIP_ROWS):
                rows = slice(top, top + _STRIP_ROWS)
                _unit_normal(channels[where, rows], planes[:, rows])
        else:
            np.clip(channels[where], 0, 1, out=planes)


def _unit_normal(encoded_xy: Array, normal: Array) -> None:
    xy = 2 * encoded_xy - 1
    tilt = xy[0] ** 2 + xy[1] ** 2
    z_squared = np.maximum(1 - tilt, LEAST_Z_SQUARED)
    scale = 0.5 / np.sqrt(tilt + z_squared)
    np.add(xy * scale, 0.5, out=normal[:2])
    np.add(np.sqrt(z_squared) * scale, 0.5, out=normal[2])
