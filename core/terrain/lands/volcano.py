"""A random guide that is a volcano: a cone that steepens to its crater, over a rolling plain."""

import numpy as np

from ...base.arrays import Array
from ...base.plane import Window
from ...base.streams import TerrainStream
from ..grid import Shape
from ..smoothing import smooth_noise

_SIDE = 96  # cells along the map
_FOOT = 0.26  # of the map: the distance over which the flank falls to 1/e
_CRATER, _CRATER_DEPTH = 0.065, 0.3  # its radius as a share of the map, and its depth of the cone's height
_ASIDE, _LOPSIDED = 0.05, 0.1  # the spread of the summit's place, and of the cone's radius around it
_PLAIN = 0.03  # the spread of the plain's heights


def random_volcano(seed: int, extent: Shape, wraps: tuple[bool, bool]) -> Array:
    """[rows, columns] in 0..1."""
    rows, columns = (max(4, round(_SIDE * pixels / max(extent))) for pixels in extent)
    period = (rows * wraps[0] or None, columns * wraps[1] or None)
    noise = smooth_noise(seed, TerrainStream.VOLCANO, 2, Window(0, 0, rows, columns), period, _SIDE // 8)
    offsets = []
    for count, aside, wrapped in zip((rows, columns), noise[0, 0].clip(-2, 2), wraps, strict=True):
        offset = (np.arange(count) + 0.5) / count - 0.5 - _ASIDE * aside
        offsets.append(((offset + 0.5) % 1 - 0.5 if wrapped else offset) * count / _SIDE)
    distance = np.hypot(offsets[0][:, None], offsets[1]) * np.exp(_LOPSIDED * noise[..., 0])
    flank = np.exp(-(distance - _CRATER).clip(0) / _FOOT)
    heights = flank - _CRATER_DEPTH * (1 - (distance / _CRATER) ** 2).clip(0) + _PLAIN * noise[..., 1]
    return ((heights - heights.min()) / np.ptp(heights)).astype(np.float32)
