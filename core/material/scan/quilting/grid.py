"""The cells that patches are laid in, and their order. Lengths count the plan's pixels."""

from dataclasses import dataclass

import numpy as np

from ....base.arrays import Array
from ....base.plane import Period, Window
from ....inference.field.variants import atlas_shape
from ....model.model import Scan

Cell = tuple[int, int]

TOP, LEFT, BOTTOM, RIGHT = range(4)
SIDES = ((-1, 0), (0, -1), (1, 0), (0, 1))
SHOWN = 8  # the weight of a pixel that is surely seen
_AROUND = (*SIDES, (-1, -1), (-1, 1), (1, -1), (1, 1))
_LEAST_LAP = 4  # a cut needs a pixel for its feather on each side, and room to move


@dataclass(frozen=True)
class Axis:
    """Cells along one axis. The first is centred on the tile's edge, so no cut follows that edge."""

    span: int  # that `count` cells take
    count: int
    wraps: bool
    lap: int  # the width of the strip at each side of a patch in which it is cut
    side: int  # of a patch

    @staticmethod
    def fitted(pitch: int, lap: int, period: int | None) -> "Axis":
        """An even number of cells fill the period, so that the order of laying repeats with it."""
        span = period or 2 * pitch
        count = 2 * max(1, -(-(8 * span) // (18 * pitch)))  # which may be an eighth wider than `pitch`
        lap = max(_LEAST_LAP, lap * span // (count * pitch))
        return Axis(span, count, bool(period), lap, -(-span // count) + lap)

    def start(self, index: int) -> int:
        return index * self.span // self.count - self.side // 2

    def reaching(self, start: int, stop: int) -> range:
        """The cells whose patches may cover any of these pixels."""
        first, last = (
            (start - self.side) * self.count // self.span,
            (stop + self.side) * self.count // self.span,
        )
        found = [n for n in range(first, last + 2) if start - self.side < self.start(n) < stop]
        return range(found[0], found[-1] + 1)

    def shown(self) -> Array:
        """How likely each pixel along a patch is to be seen: 1 at its ends, and `SHOWN` between its laps."""
        inwards = np.minimum(np.arange(self.side), np.arange(self.side)[::-1])
        return np.minimum(1 + inwards * SHOWN // self.lap, SHOWN).astype(np.int32)

    def in_tile(self, index: int) -> int:
        return index % self.count if self.wraps else index

    def on_edge(self, index: int) -> bool:
        return self.wraps and index % self.count == 0


class Grid:
    def __init__(self, scan: Scan, period: Period, variants: int) -> None:
        self.axes = tuple(map(Axis.fitted, scan.pitch, scan.lap, period))
        self.shape = (self.axes[0].side, self.axes[1].side)
        self._atlas = atlas_shape(variants)

    def window(self, cell: Cell) -> Window:
        return Window(self.axes[0].start(cell[0]), self.axes[1].start(cell[1]), *self.shape)

    def covering(self, window: Window) -> list[Cell]:
        """In the order in which they are laid."""
        rows, columns = (
            self.axes[0].reaching(window.top, window.bottom),
            self.axes[1].reaching(window.left, window.right),
        )
        return sorted(((row, column) for row in rows for column in columns), key=self.rank)

    def rank(self, cell: Cell) -> int:
        """Corners come first, then the edges between them, then the faces; cells of one rank never touch.

        Cells on the tile's edge come before their neighbours inside it, so that variants can share them.
        """
        match cell[0] % 2, cell[1] % 2:
            case 0, 0:
                return 0
            case 0, 1:
                return 1 if self.axes[0].on_edge(cell[0]) else 3
            case 1, 0:
                return 2 if self.axes[1].on_edge(cell[1]) else 4
        return 5

    def earlier(self, cell: Cell) -> list[Cell]:
        """The neighbours that lie under this cell's patch, lowest first."""
        around = ((cell[0] + down, cell[1] + across) for down, across in _AROUND)
        return sorted((other for other in around if self.rank(other) < self.rank(cell)), key=self.rank)

    def first_of(self, cell: Cell) -> Cell:
        """The one cell that stands for all those with the same patch."""
        shared = any(axis.on_edge(index) for axis, index in zip(self.axes, cell, strict=True))
        row, column = (
            index % (axis.count * (1 if shared else tiles)) if axis.wraps else index
            for axis, index, tiles in zip(self.axes, cell, self._atlas, strict=True)
        )
        return row, column
