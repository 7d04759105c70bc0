"""Heights and normals that agree with each other. Slopes are (dh/dy, dh/dx), with y downwards."""

import numpy as np

from ..base.arrays import Array
from .filters import blur, frequencies

_TRUSTED_WAVELENGTH = 96  # pixels; finer relief is taken from the normals, coarser from the heights
_USUAL_SLOPE = 0.3  # root mean square, for a height map that comes without a scale


def slopes_of_height(height: Array) -> Array:
    return np.stack([np.gradient(height[..., 0], axis=axis) for axis in (0, 1)], 2)


def slopes_of_normal(normal: Array) -> Array:
    """From an OpenGL normal map in 0..1, of which only x and y are read."""
    x, y = (2 * normal[..., i] - 1 for i in (0, 1))
    z = np.sqrt(np.maximum(1 - x**2 - y**2, 0.04))
    return np.stack([y / z, -x / z], 2)


def normal_of_slopes(slopes: Array) -> Array:
    """The x and y of an OpenGL normal map, in 0..1."""
    length = np.sqrt(1 + (slopes**2).sum(2, keepdims=True))
    return 0.5 + 0.5 * np.stack([-slopes[..., 1], slopes[..., 0]], 2) / length


def measure_directx(normal: Array, height: Array | None) -> bool | None:
    """Whether green points down; None if the maps do not show it.

    True slopes follow the height map's, and have no curl. Flipping green spoils both.
    """
    slopes = slopes_of_normal(normal)
    if height is not None:
        agreement = _correlation(slopes[..., 0], slopes_of_height(height)[..., 0])
        if abs(agreement) > 0.2:
            return agreement < 0
    agreement = _correlation(np.gradient(slopes[..., 0], axis=1), np.gradient(slopes[..., 1], axis=0))
    return agreement < 0 if abs(agreement) > 0.1 else None


def reconcile(height: Array | None, normal: Array | None) -> tuple[Array, Array, float]:
    """Returns heights in 0..1, the normal's x and y, and the heights' range in pixels.

    Scans often have 8-bit heights that are coarser than their normals. Taking the fine relief
    from the normals removes the steps, and gives the generator maps that agree.
    """
    if normal is None:
        assert height is not None
        slopes = slopes_of_height(height)
        scale = _USUAL_SLOPE / max(float(np.sqrt((slopes**2).mean())), 1e-4)
        surface, normal = height * scale, normal_of_slopes(slopes * scale)
    else:
        slopes = slopes_of_normal(normal)
        slopes -= slopes.mean((0, 1))
        surface = np.zeros_like(normal[..., :1])
        if height is not None:
            smooth, wanted = (blur(part, 1.5, wrap=False) for part in (slopes_of_height(height), slopes))
            surface = height * max(0.0, float((smooth * wanted).sum() / ((smooth**2).sum() + 1e-12)))
        surface = surface + _integrate(slopes - slopes_of_height(surface))
        normal = normal_of_slopes(slopes)
    low, high = np.percentile(surface, [0.05, 99.95])
    span = max(float(high - low) / 0.9, 1e-3)  # with room for a generator to overshoot
    return (0.5 + (surface - (low + high) / 2) / span).clip(0, 1).astype(np.float32), normal, span


def _integrate(slopes: Array) -> Array:
    """The surface with these slopes by least squares, less its long waves."""
    along_y, along_x = (2 * np.pi * part for part in frequencies(slopes.shape))
    spectrum = -1j * (
        np.sin(along_y) * np.fft.rfft2(slopes[..., 0]) + np.sin(along_x) * np.fft.rfft2(slopes[..., 1])
    )
    laplacian = 4 - 2 * np.cos(along_y) - 2 * np.cos(along_x)
    return np.fft.irfft2(spectrum / (laplacian + (2 * np.pi / _TRUSTED_WAVELENGTH) ** 2), slopes.shape[:2])[
        ..., None
    ]


def _correlation(a: Array, b: Array) -> float:
    a, b = a - a.mean(), b - b.mean()
    return float((a * b).mean() / (a.std() * b.std() + 1e-12))
