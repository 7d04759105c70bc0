"""Which cell may show which landmark. Two that may show the same one are a picture's width apart.

The plane is divided into blocks. In a corner of each, the cell whose preferred offset is nearest to a
landmark gets it.
"""

from functools import lru_cache

import numpy as np

from ....base.arrays import Array
from ....base.streams import MaterialStream
from ....inference.field.noise import bytes_of_cell
from ....model.model import Scan
from .grid import Axis, Cell, Grid
from .offsets import PreferredOffsets, wrapped_difference

_CHOICE = 2  # the least number of cells along a block's corner
_CORE = 0.35  # pitches from a patch's middle, within which a landmark is safe from the cuts


class LandmarkQuota:
    def __init__(self, scan: Scan, grid: Grid, seed: int) -> None:
        self._axes = grid.axes
        self._seed = seed
        self._width = max(scan.plan_shape)
        self._offsets = PreferredOffsets(scan, grid, seed)
        middles = np.array([(mark.y, mark.x) for mark in scan.landmarks]).reshape(-1, 2)
        self._marks = (middles - np.array(grid.shape) // 2) / self._offsets.room
        self._marks = self._marks % 1 if scan.tileable else self._marks.clip(0, 1 - 1 / self._offsets.room)
        self._shift = lru_cache(4096)(self._drawn)
        self._holder = lru_cache(4096)(self._nearest)

    def of(self, cell: Cell) -> tuple[Array, tuple[int, ...]]:
        """A cell's preferred offset, moved so as to hold its first landmark, and all that it may show."""
        preferred = self._offsets.of(np.array(cell[:1]), np.array(cell[1:]))[0, 0]
        landmarks = tuple(number for number in range(len(self._marks)) if self._may_show(cell, number))
        if landmarks:
            mark = self._marks[landmarks[0]]
            reach = _CORE * self._offsets.pitches
            preferred = (mark + wrapped_difference(preferred - mark).clip(-reach, reach)) % 1
        return preferred, landmarks

    def _may_show(self, cell: Cell, number: int) -> bool:
        """Each landmark's blocks are shifted, and each row of them, so that landmarks form no grid."""
        down, across = self._axes
        rows = self._corner(down, cell[0], self._shift(2 * number, 0))
        columns = rows and self._corner(across, cell[1], self._shift(2 * number + 1, down.in_tile(rows[0])))
        return bool(columns) and self._holder(number, rows, columns) == cell

    def _corner(self, axis: Axis, index: int, shift: int) -> range:
        """The cells in the corner of the block that holds `index`. Empty if it is not among them."""
        apart = -(-(self._width + axis.side) * axis.count // axis.span)
        length = apart + _CHOICE - 1
        blocks, cells = (max(1, axis.count // length), axis.count) if axis.wraps else (1, length)
        block = (((index + shift) + 1) * blocks - 1) // cells
        start, stop = (number * cells // blocks - shift for number in (block, block + 1))
        alone = axis.wraps and blocks == 1  # then only its own repeat comes after it
        corner = range(start, stop if alone else stop - apart + 1)
        return corner if index in corner else range(0)

    def _nearest(self, number: int, rows: range, columns: range) -> Cell:
        offsets = self._offsets.of(
            *(
                np.array([*map(axis.in_tile, at)])
                for axis, at in zip(self._axes, (rows, columns), strict=True)
            )
        )
        distances = np.abs(wrapped_difference(offsets - self._marks[number]) / self._offsets.pitches).max(2)
        row, column = divmod(int(distances.argmin()), len(columns))
        return rows[row], columns[column]

    def _drawn(self, row: int, column: int) -> int:
        high, low = bytes_of_cell(self._seed, MaterialStream.LANDMARKS, row, column, 2).tolist()
        return 256 * high + low
