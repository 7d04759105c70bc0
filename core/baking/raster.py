"""Scan conversion of triangles. A pixel belongs to the triangle that holds its centre."""

import numpy as np

from ..base.arrays import Array

EMPTY = -1


def fragments(triangles: Array, height: int, width: int) -> tuple[Array, Array]:
    """Each covered pixel's triangle and flat index, once for every triangle that covers it.

    `triangles` is [count, 3, 2], as (x, y) in pixels.
    """
    x, y = triangles[..., 0] - 0.5, triangles[..., 1] - 0.5
    top, bottom = (np.ceil(edge).clip(0, height).astype(np.int32) for edge in (y.min(1), y.max(1)))
    owners, rows = _ranges(top, bottom)
    left, right = np.full(len(rows), np.inf), np.full(len(rows), -np.inf)
    for corner in range(3):
        x0, y0, x1, y1 = (part[owners, end] for end in (corner, corner - 1) for part in (x, y))
        crosses = (y0 <= rows) != (y1 <= rows)
        # From the upper end, so that both triangles at an edge round alike and leave no gap.
        x0, y0, x1, y1 = np.where(y0 < y1, (x0, y0, x1, y1), (x1, y1, x0, y0))
        crossing = x0 + (rows - y0) * (x1 - x0) / np.where(crosses, y1 - y0, 1)
        np.minimum(left, crossing, out=left, where=crosses)
        np.maximum(right, crossing, out=right, where=crosses)
    starts, stops = (np.ceil(edge).clip(0, width).astype(np.int32) + rows * width for edge in (left, right))
    spans, pixels = _ranges(starts, stops)
    return owners[spans], pixels


def triangle_numbers(triangles: Array, height: int, width: int, padding: int = 0) -> Array:
    """int32 [height, width]: each pixel's triangle, or EMPTY. Triangles grow outwards by `padding` pixels."""
    numbers = np.full((height, width), EMPTY, np.int32)
    owners, pixels = fragments(triangles, height, width)
    numbers.ravel()[pixels] = owners
    for _ in range(padding):
        for view in (numbers, numbers.T):
            for into, source in ((view[1:], view[:-1]), (view[:-1], view[1:])):
                border = (into == EMPTY) & (source != EMPTY)
                into[border] = source[border]
    return numbers


def affine_maps(source: Array, target: Array) -> Array:
    """[count, 3, 2]: for each pair of triangles, the matrix that takes (x, y, 1) from one to the other."""
    linear = np.linalg.pinv(source[:, 1:] - source[:, :1]) @ (target[:, 1:] - target[:, :1])
    return np.concatenate([linear, target[:, :1] - source[:, :1] @ linear], 1)


def _ranges(starts: Array, stops: Array) -> tuple[Array, Array]:
    """All the numbers of many ranges in one array, and the range that each belongs to."""
    counts = np.maximum(stops - starts, 0)
    owners = np.arange(len(counts), dtype=np.int32).repeat(counts)
    shifts = (starts - (counts.cumsum() - counts)).astype(np.int32)
    return owners, np.arange(len(owners), dtype=np.int32) + shifts.repeat(counts)
