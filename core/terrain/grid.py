"""The bounded grid on which a terrain is surveyed as a whole, and from which any window reads the result."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Array
from ..base.plane import Window
from ..maps.resample import Spline, Stretch

MARGIN = 16
"""Cells beyond an edge that does not wrap. What was solved fades out across them."""

_OVERHANG = 8  # cells of a mirrored field that may stand in for the land past its edge
_BAND = 64  # rows of a blur that one matrix product makes

Shape = tuple[int, int]
"""The rows and columns that a raster has over the tile."""


def resampled(read: Callable[[Window], Array], window: Window, ratios: tuple[float, float]) -> Array:
    """[channels, height, width] of a raster that has `ratios` cells for each of `window`'s."""
    down, across = (
        Stretch(window.top, window.height, ratios[0], even_slopes=True),
        Stretch(window.left, window.width, ratios[1], even_slopes=True),
    )
    source = Window(down.source_start, across.source_start, down.source_count, across.source_count)
    return down.rows(across.columns(read(source)))


def ramp(values: Array, start: float, end: float) -> Array:
    """From 0 at `start` smoothly to 1 at `end`, which may be the smaller."""
    share = values - np.float32(start)
    share *= np.float32(1 / (end - start))
    share.clip(0, 1, out=share)
    square = share * share
    share *= -2
    share += 3
    return np.multiply(square, share, out=square)


def steepness(heights: Array, cell: float) -> Array:
    """Rise over run."""
    down, across = np.gradient(heights, cell)
    return np.sqrt(down * down + across * across)


@dataclass(frozen=True)
class Grid:
    shape: Shape
    metres: tuple[float, float]  # the tile's length and width
    wraps: tuple[bool, bool]
    margin: int = MARGIN
    mirrors: bool = (
        False  # whether fields are mirrored past an edge that does not wrap, or hold their last line
    )

    @property
    def cell(self) -> float:
        """In metres."""
        return self.metres[1] / self.shape[1]

    @property
    def cells(self) -> Window:
        """Those that a field on this grid holds."""
        down, across = (0 if wraps else self.margin for wraps in self.wraps)
        return Window(-down, -across, self.shape[0] + 2 * down, self.shape[1] + 2 * across)

    @property
    def tile(self) -> tuple[slice, slice]:
        """Where the tile lies in a field."""
        return Window(0, 0, *self.shape).within(self.cells)

    def holds(self, cells: Window) -> bool:
        """Whether a field has its own values on all of `cells`. A wrapped axis has them everywhere."""
        held = self.cells.grown(_OVERHANG * self.mirrors)
        return (self.wraps[0] or held.top <= cells.top <= cells.bottom <= held.bottom) and (
            self.wraps[1] or held.left <= cells.left <= cells.right <= held.right
        )

    def taken(self, fields: Array, cells: Window) -> Array:
        """`fields` [..., rows, columns] on any cells."""
        rows, columns = (index.ravel() for index in cells.indices())
        return fields.take(self._lines(rows, 0, fields), -2).take(self._lines(columns, 1, fields), -1)

    def _lines(self, indices: Array, axis: int, fields: Array) -> Array:
        """Where a field holds those rows or columns of the plane."""
        count = fields.shape[axis - 2]
        if self.wraps[axis]:
            return indices % count
        indices = indices + self.margin
        if self.mirrors:
            return np.minimum(indices % (2 * count), -(indices + 1) % (2 * count))
        return indices.clip(0, count - 1)

    def at(self, field: Array, rows: Array, columns: Array) -> Array:
        """Bilinear, at places in cells from the tile's corner."""
        (top, down), (left, across) = np.divmod(rows - 0.5, 1), np.divmod(columns - 0.5, 1)
        y, x = (
            [self._lines(first.astype(int) + n, axis, field) for n in (0, 1)]
            for axis, first in enumerate((top, left))
        )
        upper, lower = (field[..., row, x[0]] * (1 - across) + field[..., row, x[1]] * across for row in y)
        return upper * (1 - down) + lower * down

    def under(self, field: Array, points: Array) -> Array:
        """`at` [n, 2] metres south and east of the tile's corner."""
        return self.at(field, *(points * np.divide(self.shape, self.metres)).T)

    def splined(self, fields: Array, window: Window, shape: Shape) -> Array:
        """Like `sampled`, with a cubic B-spline, which never overshoots at a step."""
        down = Spline(window.top, window.height, self.shape[0] / shape[0])
        across = Spline(window.left, window.width, self.shape[1] / shape[1])
        cells = Window(down.source_start, across.source_start, down.source_count, across.source_count)
        return down.rows(across.columns(self.taken(fields, cells)))

    def sampled(self, fields: Array, window: Window, shape: Shape) -> Array:
        """`fields` [channels, rows, columns] on a window of another raster."""
        ratios = (self.shape[0] / shape[0], self.shape[1] / shape[1])
        return resampled(lambda cells: self.taken(fields, cells), window, ratios)

    def resized(self, field: Array, shape: tuple[int, ...]) -> Array:
        """A whole field of any size, to another."""
        own, other = (len(field), field.shape[1]), (shape[0], shape[1])
        return replace(self, shape=own, margin=0).sampled(field[None], Window(0, 0, *other), other)[0]

    def halved(self, field: Array) -> Array:
        return self.resized(field, tuple(-(-side // 2) for side in field.shape))

    def faded(self, fields: Array) -> Array:
        """Whole on the tile, and 0 at the far side of the margin."""
        for axis, wraps in enumerate(self.wraps):
            if self.margin and not wraps:
                lines = np.arange(fields.shape[axis - 2], dtype=np.float32)
                fade = ramp(np.minimum(lines, lines[::-1]), 0, 0.75 * self.margin)
                fields = fields * (fade if axis else fade[:, None])
        return fields

    def padded(self, values: Array, count: int, axes: tuple[int, ...] = (0, 1)) -> Array:
        for axis in axes:
            widths = [(count, count) if other == axis else (0, 0) for other in (0, 1)]
            values = np.pad(values, widths, "wrap") if self.wraps[axis] else np.pad(values, widths, "edge")
        return values

    def blurred(self, values: Array, sigma: float) -> Array:
        """A Gaussian of `sigma` cells, of a field of any size."""
        reach = math.ceil(3 * sigma)
        kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
        band = np.zeros((_BAND, _BAND + 2 * reach), np.float32)
        for row in range(_BAND):
            band[row, row : row + len(kernel)] = kernel / kernel.sum()
        values = self.padded(values.astype(np.float32, copy=False), reach)
        for _ in range(2):  # down the rows, and again when they are the columns
            parts = (values[top : top + band.shape[1]] for top in range(0, len(values) - 2 * reach, _BAND))
            values = np.concatenate([band[: len(part) - 2 * reach, : len(part)] @ part for part in parts]).T
        return np.ascontiguousarray(values)

    def eroded(self, values: Array, reach: int) -> Array:
        """The smallest value within a square of that many cells to each side."""
        return -self.dilated(-values, reach)

    def dilated(self, values: Array, reach: int) -> Array:
        """The largest value within a square of that many cells to each side."""
        values = self.padded(values, reach)
        for _ in range(2):
            covered = 1
            while covered < 2 * reach + 1:
                step = min(covered, 2 * reach + 1 - covered)
                values, covered = np.maximum(values[:-step], values[step:]), covered + step
            values = values.T
        return values
