"""Quick filters on [..., height, width] that need no BLAS. On integers they are exact."""

import numpy as np

from .arrays import Array


def box_sums(values: Array, radius: int, axis: int, wrap: bool = False) -> Array:
    """The sum of each value and `radius` more to each side. Without `wrap` the ends are mirrored."""
    padding = [(0, 0)] * values.ndim
    padding[axis] = (radius + 1, radius)
    totals = np.pad(values, padding, "wrap" if wrap else "symmetric").cumsum(axis).swapaxes(0, axis)
    return (totals[2 * radius + 1 :] - totals[: -2 * radius - 1]).swapaxes(0, axis)


def smoothed(values: Array, sigma: float, wrap: bool = False, axes: tuple[int, ...] = (-2, -1)) -> Array:
    """Nearly a Gaussian, by two boxes, in float32."""
    radius = max(1, round((1.5 * sigma**2 + 0.25) ** 0.5 - 0.5))
    for axis in axes * 2:
        values = box_sums(values.astype(np.float32, copy=False), radius, axis, wrap)
        values *= np.float32(1 / (2 * radius + 1))
    return values


def block_sums(values: Array, side: int, dtype: type = np.int32) -> Array:
    """Over squares of `side`. Rows and columns that are left over are dropped."""
    height, width = (length // side * side for length in values.shape[-2:])
    rows: Array = values[..., :height:side, :width].astype(dtype)
    for start in range(1, side):
        rows += values[..., start:height:side, :width]
    sums = rows[..., ::side].copy()
    for start in range(1, side):
        sums += rows[..., start::side]
    return sums


def shrunk(values: Array, side: int) -> Array:
    """The means over squares of `side`, in float32."""
    return block_sums(values, side, np.float32) * np.float32(1 / side**2)


def interpolated(grid: Array, rows: Array, columns: Array, *, wrap: bool = False) -> Array:
    """float32 [..., rows, columns], bilinear, at places in cells from the first cell's middle."""
    for places, axis, shape in ((columns, -1, (-1,)), (rows, -2, (-1, 1))):
        before = np.floor(places).astype(np.intp)
        low, high = (
            grid.take(index, axis, mode="wrap" if wrap else "clip").astype(np.float32, copy=False)
            for index in (before, before + 1)
        )
        high -= low
        high *= (places - before).astype(np.float32).reshape(shape)
        grid = np.add(low, high, out=low)
    return grid


def enlarged(grid: Array, height: int, width: int, *, wrap: bool = False) -> Array:
    rows, columns = (
        (np.arange(count) + 0.5) * (cells / count) - 0.5
        for count, cells in zip((height, width), grid.shape[-2:], strict=True)
    )
    return interpolated(grid, rows, columns, wrap=wrap)


def sampled(grid: Array, rows: Array, columns: Array) -> Array:
    """A 2-D `grid` at scattered places, bilinear, in cells from the first cell's middle. Its edges go on."""
    rows, columns = rows.clip(0, grid.shape[0] - 1), columns.clip(0, grid.shape[1] - 1)
    top, left = rows.astype(np.intp), columns.astype(np.intp)
    bottom, right = np.minimum(top + 1, grid.shape[0] - 1), np.minimum(left + 1, grid.shape[1] - 1)
    upper, lower = (
        grid[row, left] + (grid[row, right] - grid[row, left]) * (columns - left) for row in (top, bottom)
    )
    return upper + (lower - upper) * (rows - top)
