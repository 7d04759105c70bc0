"""The texels that triangles cover, and filters that stay within a chart. It knows no `bpy`."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..engine import api


@dataclass(frozen=True)
class Texels:
    rows: Any  # [texels], from the bottom
    columns: Any
    triangles: Any  # the one that each lies on
    weights: Any  # [texels, 3]: barycentric


def rasterise(corners: Any, size: tuple[int, int]) -> Texels:
    """`corners` is [triangles, 3, 2], in texels. One that covers no centre takes the nearest, if free."""
    width, height = size
    owners, covered = api.baking.fragments(corners, height, width)
    corners = corners - 0.5
    shown = np.full((height, width), -1, np.int32)
    middles = np.rint(corners.mean(1)).clip(0, (width - 1, height - 1)).astype(int)
    shown[middles[:, 1], middles[:, 0]] = np.arange(len(corners))
    shown.ravel()[covered] = owners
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
