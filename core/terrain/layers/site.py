"""What the layers' rules know of a place."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...base.plane import Period, Window
from ...inference.field.noise import NOISE_MEAN, NOISE_STD, noise_bytes
from ..grid import Grid, Shape, ramp, resampled, steepness

_CLIFFS = (75, 92)  # the percentiles of the land's slopes between which it becomes a cliff
_RUNOUT = 9.0  # cells that scree spreads over
_UNDER_CLIFFS = (0.05, 0.35)  # the shares of cliff within that reach that begin to shed scree, and bury all
_CURVES = (2.0, 8.0)  # the sigmas, in cells, of the hollows that count
_STREAM = 13_000
_OCTAVES = ((110, 0.6), (30, 0.55), (9, 0.45), (2.5, 0.35))  # of the mottling: cells across, and spread


@dataclass(frozen=True, eq=False)
class Site:
    """Each is [height, width]."""

    slope: Array  # degrees
    altitude: Array  # 0 at the lowest land and 1 at the highest
    hollow: Array  # -1 on a ridge to 1 in a hollow
    scree: Array  # 0..1
    flow: Array  # 0..1
    silt: Array  # 0..1
    bare: Array  # 0..1: on a road
    mottle: Array  # [2, height, width] of spread 1


def forms_of(grid: Grid, heights: Array) -> Array:
    """`Site.hollow` and `Site.scree` of a surveyed land."""
    slopes = steepness(heights, 1)
    dips = [grid.blurred(heights, sigma) - heights for sigma in _CURVES]
    hollow = np.tanh(np.add.reduce([0.5 * dip / (dip.std() + 1e-9) for dip in dips]))
    gentle, steep = np.percentile(slopes[::2, ::2], _CLIFFS).tolist()
    cliffs = ramp(slopes, gentle, steep + 1e-9)
    near, level = grid.blurred(cliffs, _RUNOUT), heights - heights.mean()
    above = grid.blurred(cliffs * level, _RUNOUT) / (near + 1e-4) - level  # how far the cliffs nearby are
    scree = ramp(near, *_UNDER_CLIFFS) * ramp(above, 0, 0.5 * _RUNOUT * gentle + 1e-9)
    return grid.faded(np.stack([hollow, grid.blurred(scree, 1)]))


def mottle(grid: Grid, seed: int, window: Window, shape: Shape) -> Array:
    """Fractal noise, of the same size on the ground for any raster."""
    total = np.zeros((2, window.height, window.width), np.float32)
    for number, (across, spread) in enumerate(_OCTAVES):
        rows, columns = (max(1, round(count / across)) for count in grid.shape)
        period = (rows if grid.wraps[0] else None, columns if grid.wraps[1] else None)

        def read(cells: Window, stream: int = _STREAM + number, period: Period = period) -> Array:
            noise = noise_bytes(seed, stream, 2, cells, period).transpose(2, 0, 1)
            return noise.astype(np.float32, order="C") - np.float32(NOISE_MEAN)

        total += resampled(read, window, (rows / shape[0], columns / shape[1])) * np.float32(
            spread / NOISE_STD
        )
    return total
