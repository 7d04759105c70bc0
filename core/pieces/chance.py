"""What keeps the choice of pieces fair: each place has its turn, and landmarks are rationed."""

import numpy as np

from ..base.arrays import Array
from ..field.noise import noise_at
from ..model.model import Scan
from .grid import Axis, Cell, Grid

_CELLS, _SEED, _PERMITS, GUIDE_STREAM = 5000, 5001, 5002, 5003
# How a cell's home moves through the picture with each row and each column. Of all such steps, these keep
# the homes of cells within five of each other farthest apart.
_HOME_STEPS = np.array([[0.3889, 0.0086], [0.7245, 0.3932]])
_HOME_JITTER = 0.14  # or the picture's light and dark places would come back in diagonal stripes


def dice(seed: int, stream: int, row: int, column: int, count: int) -> Array:
    """`count` whole numbers from 0 to 255."""
    return noise_at(seed, stream, count, np.array([row]), np.array([column]))[0].astype(np.int64)


class Chance:
    def __init__(self, scan: Scan, grid: Grid, seed: int) -> None:
        self._scan, self._grid, self._seed = scan, grid, seed
        self._origin = dice(seed, _SEED, 0, 0, 2) / 256
        self._row_shifts = [self._shift(2 * number, 0) for number in range(len(scan.landmarks))]

    def dice(self, cell: Cell, count: int) -> Array:
        return dice(self._seed, _CELLS, *cell, count)

    def home(self, cell: Cell) -> Array:
        """The part of the picture that a cell prefers, as shares of its height and width."""
        jitter = (self.dice(cell, 3)[1:] / 256 - 0.5) * _HOME_JITTER
        return (self._origin + cell[0] * _HOME_STEPS[0] + cell[1] * _HOME_STEPS[1] + jitter) % 1

    def permits(self, cell: Cell) -> tuple[int, ...]:
        """The landmarks that this cell may show. Cells that may show one are a picture's width apart."""
        (down, across), found = self._grid.axes, []
        for number, shift in enumerate(self._row_shifts):
            # Each row of blocks has a shift of its own, so that landmarks form no grid.
            block = self._block(down, cell[0] + shift)
            if (
                block is not None
                and self._block(across, cell[1] + self._shift(2 * number + 1, block)) is not None
            ):
                found.append(number)
        return tuple(found)

    def _shift(self, row: int, column: int) -> int:
        high, low = dice(self._seed, _PERMITS, row, column, 2).tolist()
        return 256 * high + low

    def _block(self, axis: Axis, index: int) -> int | None:
        """The number of the block of cells that begins at `index`, if one does."""
        apart = -(-(max(self._scan.plan_shape) + axis.side) * axis.count // axis.span)
        if not axis.wraps:
            return None if index % apart else index // apart
        blocks = max(1, axis.count // apart)
        block = -(-(index % axis.count) * blocks // axis.count)
        return block if block * axis.count // blocks == index % axis.count else None
