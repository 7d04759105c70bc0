"""Halving and doubling planes [..., height, width] of any size, which may wrap."""

import numpy as np

from ...base.arrays import Array
from ...base.grids import enlarged, shrunk, smoothed
from ...maps.resample import doubled


def halved(planes: Array, wrap: bool) -> Array:
    """Both edges stay where they are, even if a side is odd."""
    height, width = planes.shape[-2:]
    if height % 2 or width % 2:
        return enlarged(planes, (height + 1) // 2, (width + 1) // 2, wrap=wrap)
    return shrunk(planes, 2)


def grown_to(planes: Array, shape: tuple[int, ...], wrap: bool) -> Array:
    """Bilinear, by the quicker way if that is a doubling."""
    height, width = planes.shape[-2:]
    if (height, width) == shape:
        return planes
    if (2 * height, 2 * width) != shape:
        return enlarged(planes, shape[0], shape[1], wrap=wrap)
    padded = np.pad(planes, [(0, 0)] * (planes.ndim - 2) + [(1, 1), (1, 1)], "wrap" if wrap else "edge")
    return doubled(doubled(padded, planes.ndim - 1), planes.ndim - 2)[..., 1:-1, 1:-1]


def local_mean(planes: Array, sigma: float, wrap: bool) -> Array:
    """Nearly a Gaussian blur. A wide one is done on a smaller copy."""
    if sigma < 3 or min(planes.shape[-2:]) < 8:
        return smoothed(planes, sigma, wrap)
    return grown_to(local_mean(halved(planes, wrap), sigma / 2, wrap), planes.shape[-2:], wrap)


def side_of(planes: Array) -> float:
    """Of a square with the same area."""
    return float(np.sqrt(planes.shape[-2] * planes.shape[-1]))
