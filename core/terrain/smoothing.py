"""Unpadded smoothing, of values and of noise."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..base.arrays import Array
from ..base.grids import enlarged, shrunk
from ..base.plane import Period, Window
from ..inference.field.noise import NOISE_MEAN, NOISE_STD, noise_bytes


def smoothed(values: Array, side: int, axes: tuple[int, ...] = (0, 0, 1, 1)) -> Array:
    """The mean of `side` neighbours along each of `axes` in turn. Twice along one is a triangle filter."""
    for axis in axes:
        runs = sliding_window_view(values, side, axis)
        values = (runs[..., 0] + runs[..., 1]) / 2 if side == 2 else runs.mean(-1)  # the same, and quicker
    return values


def triangle_gain(side: int) -> float:
    """What `smoothed` leaves of white noise's spread: the sum of one axis's squared weights."""
    return (2 * side**3 + side) / (3 * side**4)


def smooth_noise(seed: int, stream: int, channels: int, cells: Window, period: Period, side: int) -> Array:
    """[height, width, channels] of spread 1, with features about `side` cells across."""
    noise = noise_bytes(seed, stream, channels, cells.grown(side - 1), period) - NOISE_MEAN
    return smoothed(noise, side) / (NOISE_STD * triangle_gain(side))


def inpainted(values: Array, known: Array) -> Array:
    """`values` where they are `known`, and a smooth continuation of those elsewhere (push-pull filling)."""
    if known.all() or not known.any():
        return values.astype(np.float32)
    padding = [(0, side % 2) for side in values.shape]
    sums, counts = (shrunk(np.pad(part, padding), 2) for part in (values * known, known))
    coarse = inpainted(sums / np.maximum(counts, 1e-9), counts > 0)
    filling = enlarged(coarse, 2 * len(coarse), 2 * coarse.shape[1])[: len(values), : values.shape[1]]
    return np.where(known, values, filling).astype(np.float32)
