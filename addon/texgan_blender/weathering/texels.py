"""The texels that triangles cover, and filters that stay within a chart. It knows no `bpy`."""

from dataclasses import dataclass
from typing import Any

import numpy as np

_SLACK = 1e-3  # texels, so that a centre on a triangle's border is inside it


@dataclass(frozen=True)
class Texels:
    rows: Any  # [texels], from the bottom
    columns: Any
    triangles: Any  # the one that each lies on
    weights: Any  # [texels, 3]: barycentric


def _runs(first: Any, last: Any) -> tuple[Any, Any]:
    """All integers from each `first` to its `last`, and the index of the pair that each belongs to."""
    counts = (last - first + 1).clip(0)
    owners = np.arange(len(counts)).repeat(counts)
    return np.arange(counts.sum()) - (counts.cumsum() - counts - first)[owners], owners


def _span(low: Any, high: Any, count: int) -> tuple[Any, Any]:
    first, last = np.ceil(low - _SLACK).clip(0, count), np.floor(high + _SLACK).clip(-1, count - 1)
    return first.astype(int), last.astype(int)


def rasterise(corners: Any, size: tuple[int, int]) -> Texels:
    """`corners` is [triangles, 3, 2], in texels. One that covers no centre takes the nearest, if free."""
    width, height = size
    corners = corners - 0.5
    rows, owners = _runs(*_span(corners[..., 1].min(1), corners[..., 1].max(1), height))
    start, end = corners[owners], np.roll(corners, -1, 1)[owners]
    rise, above = end[..., 1] - start[..., 1], rows[:, None] - start[..., 1]
    along = (above / np.where(abs(rise) < 1e-9, 1, rise)).clip(0, 1)
    crosses = abs(along * rise - above) <= 2 * _SLACK
    x = start[..., 0] + along * (end[..., 0] - start[..., 0])
    left, right = np.where(crosses, x, np.inf).min(1), np.where(crosses, x, -np.inf).max(1)
    columns, lines = _runs(*_span(left, right, width))

    shown = np.full((height, width), -1, np.int32)
    middles = np.rint(corners.mean(1)).clip(0, (width - 1, height - 1)).astype(int)
    shown[middles[:, 1], middles[:, 0]] = np.arange(len(corners))
    shown[rows[lines], columns] = owners[lines]
    rows, columns = np.nonzero(shown >= 0)
    triangles = shown[rows, columns]

    spokes = corners[triangles] - np.stack([columns, rows], 1)[:, None]
    one, other = np.roll(spokes, -1, 1), np.roll(spokes, -2, 1)
    areas = one[..., 0] * other[..., 1] - one[..., 1] * other[..., 0]
    weights = (areas * np.sign(areas.sum(1, keepdims=True))).clip(1e-12)
    return Texels(rows, columns, triangles, weights / weights.sum(1, keepdims=True))


def blur(values: Any, charts: Any, radius: int = 2) -> Any:
    """A box filter, 2 * `radius` texels wide. `charts` is a picture of chart numbers, with -1 for none."""
    for _ in range(2):
        total, weight = values.copy(), np.ones_like(values)
        for step in range(1, radius + 1):
            share = (charts[step:] == charts[:-step]) * np.float32(0.5 if step == radius else 1)
            total[step:] += values[:-step] * share
            total[:-step] += values[step:] * share
            weight[step:] += share
            weight[:-step] += share
        values, charts = (total / weight).T, charts.T
    return values


def dilate(values: Any, covered: Any, steps: int) -> Any:
    """Spread [rows, columns, channels] from the covered texels into the empty ones beside them."""
    values, covered = values.copy(), covered.copy()
    lower, upper = slice(None, -1), slice(1, None)
    for _ in range(2 * steps):
        was_covered = covered.copy()
        for source, target in ((lower, upper), (upper, lower)):
            filled = was_covered[source] & ~covered[target]
            values[target][filled] = values[source][filled]
            covered[target] |= filled
        values, covered = values.swapaxes(0, 1), covered.T
    return values
