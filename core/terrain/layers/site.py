"""What the layers' rules know of a place."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ...base.arrays import Array
from ...base.plane import Window
from ...base.streams import TerrainStream
from ..fractal import fractal, noise_on
from ..grid import Grid, Shape, ramp, steepness
from ..stage import Survey

_CLIFFS = (
    75,
    92,
)  # the percentiles of a land's slopes between which it becomes a cliff, unless it names slopes
_RUNOUT = 9.0  # cells that scree spreads over
_UNDER_CLIFFS = (0.05, 0.35)  # the shares of cliff within that reach that begin to shed scree, and bury all
_CURVES = (2.0, 8.0)  # the sigmas, in cells, of the hollows that count
_OCTAVES = ((110, 0.6), (30, 0.55), (9, 0.45), (2.5, 0.35))  # of the mottling: cells across, and spread
_WOOD_METRES = 330.0  # across a wood or a clearing
_WOODS_ACROSS = (5, 16)  # the fewest and the most of those along a map


@dataclass(frozen=True, eq=False)
class Site:
    """The land on a window of the raster that has `shape` over the tile. Each array is [height, width]."""

    survey: Survey
    window: Window
    shape: Shape
    height: Array  # metres
    slope: Array  # degrees
    hollow: Array  # -1 on a ridge to 1 in a hollow
    scree: Array  # 0..1
    flow: Array  # 0..1
    silt: Array  # 0..1
    depth: Array  # of the water in metres; negative on land
    road: Array  # 0..1
    flattened: Array  # 0..1

    @cached_property
    def altitude(self) -> Array:
        """0 at the lowest land and 1 at the highest."""
        return (self.height - np.float32(self.survey.span[0])) / np.float32(self.survey.relief + 1e-9)

    @property
    def cleared(self) -> Array:
        """0..1: roads and flattened sites."""
        return np.maximum(self.road, self.flattened)

    @property
    def moisture(self) -> Array:
        """0 on dry, high and convex ground, and 1 in hollows and by the water."""
        wet = 0.22 * self.hollow + 0.5 * self.flow + 0.3 * self.silt
        return (0.62 + wet - 0.2 * self.mottle[0] - 0.25 * self.altitude).clip(0, 1)

    @cached_property
    def mottle(self) -> Array:
        """Fractal noise [2, height, width] of spread 1, which is the same on the ground for any raster."""
        total = np.zeros((2, self.window.height, self.window.width), np.float32)
        for number, (across, spread) in enumerate(_OCTAVES):
            stream = TerrainStream.LAYERS + number
            total += noise_on(
                self.survey.grid, self.survey.seed, stream, 2, across, self.window, self.shape, spread
            )
        return total

    @cached_property
    def woods(self) -> Array:
        """Noise of spread 1 that is high where trees would stand, if the ground allowed them."""
        grid = self.survey.grid
        return grid.sampled(_woods(grid, self.survey.seed)[None], self.window, self.shape)[0]


@lru_cache(maxsize=2)
def _woods(grid: Grid, seed: int) -> Array:
    fewest, most = _WOODS_ACROSS
    across = np.clip(_WOOD_METRES / grid.cell, max(grid.shape) / most, max(grid.shape) / fewest)
    return fractal(grid, seed, TerrainStream.WOODS, float(across))


def forms_of(grid: Grid, heights: Array, cliff_slopes: tuple[float, float] | None) -> Array:
    """`Site.hollow` and `Site.scree` of a surveyed land. Between `cliff_slopes`, it turns into a cliff."""
    slopes = steepness(heights, 1)
    dips = [grid.blurred(heights, sigma) - heights for sigma in _CURVES]
    hollow = np.tanh(np.add.reduce([0.5 * dip / (dip.std() + 1e-9) for dip in dips]))
    if cliff_slopes:
        gentle, steep = (slope * grid.cell for slope in cliff_slopes)
    else:
        gentle, steep = np.percentile(slopes[::2, ::2], _CLIFFS).tolist()
    cliffs = ramp(slopes, gentle, steep + 1e-9)
    near, level = grid.blurred(cliffs, _RUNOUT), heights - heights.mean()
    above = grid.blurred(cliffs * level, _RUNOUT) / (near + 1e-4) - level  # how far the cliffs nearby are
    scree = ramp(near, *_UNDER_CLIFFS) * ramp(above, 0, 0.5 * _RUNOUT * gentle + 1e-9)
    return grid.faded(np.stack([hollow, grid.blurred(scree, 1)]))
