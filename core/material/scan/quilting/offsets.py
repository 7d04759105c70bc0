"""The offset into the picture from which each cell prefers to take its patch.

Cells that are near each other prefer offsets far apart, so every part is used before any comes twice.
"""

import numpy as np

from ....base.arrays import Array
from ....base.streams import MaterialStream
from ....inference.field.noise import bytes_of_cell, noise_at
from ....model.model import Scan
from .grid import Grid

_TRIED_HOPS = 768
_ENDLESS = 1021  # cells after which offsets come back, on an axis that does not wrap
_NEAR, _MOST_NEAR = 1.2, 16  # cells are near within this many pictures, and at most this many cells
_OVERLAP = 1.6  # pitches within which two offsets give patches with pixels in common
_OUT_OF_PHASE = 8.0  # the cost of offsets that lie out of phase with a lattice, beside that of common pixels
_PARTS = 4096  # costs are summed as whole numbers of this many parts, which no order of adding can change
_JITTER = 0.3  # pitches; or the picture's light and dark places would come back in diagonal stripes


class PreferredOffsets:
    """An offset is a patch's top left corner, as shares of the `room` that the picture leaves for that."""

    def __init__(self, scan: Scan, grid: Grid, seed: int) -> None:
        self._scan = scan
        self._seed = seed
        self.room = np.maximum(np.array(scan.plan_shape) - (0 if scan.tileable else grid.shape), 1)
        self.pitches = np.array([axis.span / axis.count for axis in grid.axes]) / self.room
        self._counts = np.array([axis.count if axis.wraps else _ENDLESS for axis in grid.axes])
        self._wraps = [axis.wraps for axis in grid.axes]
        drawn = bytes_of_cell(seed, MaterialStream.SOURCE_HOPS, 0, 0, 8 * _TRIED_HOPS).reshape(2, -1, 2, 2)
        # How far an offset moves with each row and with each column. It comes back with the tile.
        hops = (256 * drawn[0] + drawn[1]) % self._counts[:, None] / self._counts[:, None]
        self._hops = hops[(self._overlap_cost(hops) + self._phase_error(hops)).argmin()]

    def of(self, rows: Array, columns: Array) -> Array:
        """[rows, columns, 2]. Each variant of the tile starts from another part of the picture."""
        rows = rows[:, None]
        tiles = (
            at // count * wraps
            for at, count, wraps in zip((rows, columns), self._counts, self._wraps, strict=True)
        )
        origin = noise_at(self._seed, MaterialStream.SOURCE_ORIGIN, 2, *tiles) / 256
        jitter = (
            (noise_at(self._seed, MaterialStream.SOURCE_JITTER, 2, rows, columns) / 256 - 0.5)
            * _JITTER
            * self.pitches
        )
        return (origin + rows[..., None] * self._hops[0] + columns[:, None] * self._hops[1] + jitter) % 1

    def _overlap_cost(self, hops: Array) -> Array:
        """For each pair of hops: how many pixels a cell has in common with others, the nearer the worse."""
        reaches = np.minimum(1 // self.pitches, self._counts // 2).clip(1, _MOST_NEAR)
        rows, columns = (np.arange(-reach, reach + 1) for reach in reaches)
        apart = np.maximum(np.abs(rows[:, None]) * self.pitches[0], np.abs(columns) * self.pitches[1])
        nearness = np.maximum(_NEAR - apart, 0)
        costs = nearness * nearness * nearness
        for axis, pitch in enumerate(self.pitches):
            moved = hops[:, 0, axis, None, None] * rows[:, None] + hops[:, 1, axis, None, None] * columns
            costs = costs * np.maximum(1 - np.abs(wrapped_difference(moved)) / (_OVERLAP * pitch), 0)
        return (_PARTS * costs).astype(np.int64).sum((1, 2))

    def _phase_error(self, hops: Array) -> Array:
        """For each pair of hops: how far out of phase with a lattice it leads, as a share of the picture."""
        pattern = self._scan.pattern
        if pattern is None or 1 in pattern.cells:
            return np.zeros(len(hops), np.int64)
        waves = np.array(pattern.basis) * self.room
        cycles = ((hops - np.diag(self.pitches))[:, :, None] * waves).sum(3)
        shares = np.abs(wrapped_difference(cycles)) / np.maximum(np.abs(waves).sum(1), 1)
        return (_PARTS * _OUT_OF_PHASE * shares).astype(np.int64).sum((1, 2))


def wrapped_difference(shares: Array) -> Array:
    """A difference of shares, from -0.5 to 0.5."""
    return (shares + 0.5) % 1 - 0.5
