"""Rectangles of the endless plane."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .arrays import Array

Period = tuple[int | None, int | None]
"""Pixels after which the plane repeats along (y, x); None on an axis that never does."""


@dataclass(frozen=True)
class Window:
    """A rectangle of the plane, in pixels or in the cells of one layer. Rows count downwards."""

    top: int
    left: int
    height: int
    width: int

    @property
    def bottom(self) -> int:
        return self.top + self.height

    @property
    def right(self) -> int:
        return self.left + self.width

    def grown(self, margin: int) -> "Window":
        return Window(
            self.top - margin, self.left - margin, self.height + 2 * margin, self.width + 2 * margin
        )

    def halved(self) -> "Window":
        """The cells of a grid half as fine that cover this window."""
        top, left = self.top // 2, self.left // 2
        return Window(top, left, -(-self.bottom // 2) - top, -(-self.right // 2) - left)

    def aligned(self, unit: int) -> "Window":
        """The smallest window around this one whose corners lie on multiples of `unit`."""
        top, left = self.top // unit * unit, self.left // unit * unit
        return Window(top, left, -(-self.bottom // unit) * unit - top, -(-self.right // unit) * unit - left)

    def doubled(self) -> "Window":
        return Window(2 * self.top, 2 * self.left, 2 * self.height, 2 * self.width)

    def within(self, outer: "Window") -> tuple[slice, slice]:
        """Where this window lies in an array that holds `outer`."""
        top, left = self.top - outer.top, self.left - outer.left
        return slice(top, top + self.height), slice(left, left + self.width)

    def centres(self, stride: float) -> tuple[Array, Array]:
        """The rows' and the columns' centres in pixels, for cells of `stride` pixels."""
        return (np.arange(self.top, self.bottom) + 0.5) * stride, (
            np.arange(self.left, self.right) + 0.5
        ) * stride

    def chunks(self, height: int, width: int) -> Iterator["Window"]:
        """Cover the window, in reading order, with pieces of at most that size."""
        for top in range(self.top, self.bottom, height):
            for left in range(self.left, self.right, width):
                yield Window(top, left, min(height, self.bottom - top), min(width, self.right - left))

    def shares(self, side: int) -> Iterator["Window"]:
        """Like `chunks`, in equal pieces of about that side, so that none is a sliver."""
        height, width = (-(-length // max(1, round(length / side))) for length in (self.height, self.width))
        return self.chunks(height, width)

    def moved(self, down: int, across: int) -> "Window":
        return Window(self.top + down, self.left + across, self.height, self.width)

    def scaled(self, factor: int) -> "Window":
        return Window(self.top * factor, self.left * factor, self.height * factor, self.width * factor)

    def indices(self) -> tuple[Array, Array]:
        """The rows as a column and the columns as a row, which broadcast to the window."""
        return np.arange(self.top, self.bottom)[:, None], np.arange(self.left, self.right)

    def overlap(self, other: "Window") -> "Window | None":
        top, left = max(self.top, other.top), max(self.left, other.left)
        height, width = min(self.bottom, other.bottom) - top, min(self.right, other.right) - left
        return Window(top, left, height, width) if height > 0 and width > 0 else None

    def joined(self, other: "Window") -> "Window":
        """The smallest window that holds both."""
        top, left = min(self.top, other.top), min(self.left, other.left)
        return Window(top, left, max(self.bottom, other.bottom) - top, max(self.right, other.right) - left)

    @property
    def area(self) -> int:
        return self.height * self.width
