"""Where each look lies on the tile: PSGAN's quilts and morphs (section 3.2.2), and painted masks."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...base.plane import Window

_BORDER_REACH = 40  # pixels to each side of a painted edge


@dataclass(frozen=True, eq=False)
class Shares:
    """A coarse picture of how much of each look there is, stretched over the tile."""

    grid: Array  # [rows, columns, looks]; each cell sums to 1
    size: tuple[int, int]  # of the tile, (y, x) in pixels
    wraps: tuple[bool, bool]
    smooth: bool  # interpolate between the grid's cells
    to_edges: bool = False  # the outermost cells sit on the tile's edges, as a morph's ends do

    def on(self, cells: Window, stride: float) -> Array:
        """float32 [height, width, looks]."""
        rows, columns = cells.centres(stride)
        below, above, part = self._taps(0, rows)
        left, right, across = self._taps(1, columns)

        def row(indices: Array) -> Array:
            first, second = self.grid[np.ix_(indices, left)], self.grid[np.ix_(indices, right)]
            return first + (second - first) * across[:, None]

        first = row(below)
        return first + (row(above) - first) * part[:, None, None] if self.smooth else first

    def _taps(self, axis: int, along: Array) -> tuple[Array, Array, Array]:
        length = self.grid.shape[axis]
        wraps = self.wraps[axis]
        along = (along % self.size[axis] if wraps else along) / self.size[axis]
        if self.to_edges:
            position = along * (length if wraps else length - 1)
        else:
            position = along * length - 0.5 if self.smooth else np.floor(along * length)
        first = np.floor(position).astype(np.int64)
        pair = np.stack([first, first + 1])
        pair = pair % length if wraps else pair.clip(0, length - 1)
        return pair[0], pair[1], (position - first).astype(np.float32)


def mask_shares(picture: Array) -> Array:
    """[rows, columns, 2 or 4] from a painted RGB picture in 0..1."""
    if np.ptp(picture, axis=2).max() < 0.1:
        white = picture.mean(2, keepdims=True)
        return np.concatenate([1 - white, white], 2)
    black = 1 - picture.max(2, keepdims=True)
    shares = np.concatenate([black, picture], 2)
    return shares / shares.sum(2, keepdims=True)


def softened(grid: Array, size: tuple[int, int], wraps: tuple[bool, bool]) -> Array:
    """Blur a mask's edges into ramps, on which the generator lets the looks grow into each other."""
    for axis in (0, 1):
        length = grid.shape[axis]
        reach = round(_BORDER_REACH * length / size[axis])
        taps = np.arange(-reach - 1, length + reach)
        sums = grid.take(taps, axis, mode="wrap" if wraps[axis] else "clip").cumsum(axis, np.float64)
        window = sums.take(np.arange(length) + 2 * reach + 1, axis) - sums.take(np.arange(length), axis)
        grid = window / (2 * reach + 1)
    return grid
