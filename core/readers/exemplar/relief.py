"""Heights and normals that agree with each other. Slopes are (dh/dy, dh/dx), with y downwards."""

import numpy as np

from ...base.arrays import Array
from ...base.grids import smoothed
from .filters import frequencies

_TRUSTED_WAVELENGTH = 96  # pixels; finer relief is taken from the normals, coarser from the heights
_USUAL_SLOPE = 0.3  # root mean square, for a height map that comes without a scale
_SAMPLE_SIDE = 1024  # of the part of a larger map that is measured
_FEW_LEVELS = 32  # in a height map whose steps would show as terraces


def _stacked(first: Array, second: Array) -> Array:
    """[height, width, 2], stored plane by plane, which is several times as quick to work on."""
    return np.stack([first, second]).transpose(1, 2, 0)


def _sample(values: Array) -> Array:
    top, left = (max(0, side - _SAMPLE_SIDE) // 2 for side in values.shape[:2])
    return values[top : top + _SAMPLE_SIDE, left : left + _SAMPLE_SIDE]


def slopes_of_height(height: Array) -> Array:
    return _stacked(*np.gradient(height[..., 0]))


def slopes_of_normal(normal: Array) -> Array:
    """From an OpenGL normal map in 0..1, of which only x and y are read."""
    x, y = (2 * normal[..., i] - 1 for i in (0, 1))
    z = np.sqrt(np.maximum(1 - x**2 - y**2, 0.04))
    return _stacked(y / z, -x / z)


def normal_of_slopes(slopes: Array) -> Array:
    """The x and y of an OpenGL normal map, in 0..1."""
    down, across = slopes[..., 0], slopes[..., 1]
    scale = 0.5 / np.sqrt(1 + down**2 + across**2)
    return _stacked(0.5 - across * scale, 0.5 + down * scale)


def measure_directx(normal: Array, height: Array | None) -> bool | None:
    """Whether green points down; None if the maps do not show it.

    True slopes follow the height map's, and have no curl. Flipping green spoils both.
    """
    slopes = slopes_of_normal(_sample(normal))
    if height is not None:
        agreement = correlation(slopes[..., 0], slopes_of_height(_sample(height))[..., 0])
        if abs(agreement) > 0.2:
            return agreement < 0
    agreement = correlation(np.gradient(slopes[..., 0], axis=1), np.gradient(slopes[..., 1], axis=0))
    return agreement < 0 if abs(agreement) > 0.1 else None


def reconcile(height: Array | None, normal: Array | None) -> tuple[Array, Array, float]:
    """Returns heights in 0..1, the normal's x and y, and the heights' range in pixels.

    Scans often have 8-bit heights that are coarser than their normals. Taking the fine relief
    from the normals removes the steps, and gives the generator maps that agree.
    """
    if normal is None:
        assert height is not None
        if len(np.unique(height[::7, ::7])) < _FEW_LEVELS:
            height = smoothed(height, max(height.shape) / 1024, axes=(0, 1))
        slopes = slopes_of_height(height)
        scale = _USUAL_SLOPE / max(float(np.sqrt((slopes[::3] ** 2).mean())), 1e-4)
        slopes *= scale
        surface = height * scale
        normal = normal_of_slopes(slopes)
    else:
        slopes = slopes_of_normal(normal)
        slopes -= slopes.mean((0, 1))
        surface = np.zeros_like(normal[..., :1])
        if height is not None:
            parts = (slopes_of_height(_sample(height)), _sample(slopes))
            smooth, wanted = (smoothed(part.transpose(2, 0, 1), 1.5) for part in parts)
            surface = height * max(0.0, float((smooth * wanted).sum() / ((smooth**2).sum() + 1e-12)))
        surface = surface + _integrate(slopes - slopes_of_height(surface))
        normal = normal_of_slopes(slopes)
    low, high = np.percentile(surface[:: 1 + len(surface) // _SAMPLE_SIDE], [0.05, 99.95]).tolist()
    span = max(float(high - low) / 0.9, 1e-3)  # with room for a generator to overshoot
    return (0.5 + (surface - (low + high) / 2) / span).clip(0, 1).astype(np.float32, copy=False), normal, span


def _integrate(slopes: Array) -> Array:
    """The surface with these slopes by least squares, less its long waves."""
    down, across = slopes[..., 0], slopes[..., 1]
    inflow = np.roll(down, 1, 0) - np.roll(down, -1, 0) + np.roll(across, 1, 1) - np.roll(across, -1, 1)
    along_y, along_x = (
        (4 - 4 * np.cos(2 * np.pi * part)).astype(np.float32) for part in frequencies(slopes.shape)
    )
    spectrum = np.fft.rfft2(inflow)
    spectrum *= 1 / (along_y + 2 * (2 * np.pi / _TRUSTED_WAVELENGTH) ** 2 + along_x)
    return np.fft.irfft2(spectrum, inflow.shape).astype(inflow.dtype, copy=False)[..., None]


def correlation(a: Array, b: Array) -> float:
    a, b = a - a.mean(), b - b.mean()
    return float((a * b).mean() / (a.std() * b.std() + 1e-12))
