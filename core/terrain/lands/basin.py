"""A random guide that is a river's basin: land that has risen as fast as its streams cut down."""

import numpy as np

from ...base.arrays import Array
from ...base.plane import Window
from ...base.streams import TerrainStream
from ..grid import Grid, Shape
from ..smoothing import smooth_noise
from ..water.routing import edges, route

_CELL, _SIDES = 8, (24, 192)  # the model's pixels to a cell, and the least and most cells along the map
_ROUNDS = 6
_CONCAVITY = 0.5  # a stream's slope falls with this power of what it drains (Flint's law)
_OPEN = 12  # per cent of the edge that rivers leave by
_FINE_HEIGHT, _FINE_HARDNESS = 0.3, 0.5  # the fine noise beside the broad one; it makes the rivers wind
_SLUMP = 0.6  # a sigma in cells, since hillsides do not stand as steep as the law has them
_SOFTEST = 0.45  # the spread of the logarithm of the rock's hardness


def random_basin(seed: int, extent: Shape, wraps: tuple[bool, bool]) -> Array:
    """[rows, columns] in 0..1."""
    longer = int(np.clip(max(extent) / _CELL, *_SIDES))
    rows, columns = (max(4, round(longer * pixels / max(extent))) for pixels in extent)
    grid = Grid((rows, columns), (rows, columns), wraps, 0)
    period = (rows * wraps[0] or None, columns * wraps[1] or None)
    broad, fine = (
        smooth_noise(seed, TerrainStream.BASIN + n, 2, Window(0, 0, rows, columns), period, side).astype(
            np.float32
        )
        for n, side in enumerate((longer // 3, 4))
    )
    heights = broad[..., 0] + _FINE_HEIGHT * fine[..., 0]
    rim = edges(grid, (rows, columns))
    outlets = rim & (heights <= np.percentile(heights[rim], _OPEN)) if rim.any() else heights == heights.min()
    hardness = np.exp(_SOFTEST * (broad[..., 1] + _FINE_HARDNESS * fine[..., 1]))
    for number in range(_ROUNDS):
        routes = route(grid, heights, -np.inf, seed, outlets)
        steady = routes.summed_downstream(
            hardness * routes.flow_accumulation(np.ones_like(heights)) ** -_CONCAVITY
        )
        heights = grid.blurred((heights + steady) / 2 if number else steady, _SLUMP)
    return (heights - heights.min()) / np.ptp(heights)
