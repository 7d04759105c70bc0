"""Domain warping and colour noise, which break up a sketch's smooth outlines and flat colours."""

import math

import numpy as np

from ...base.arrays import Array
from ...base.plane import Window
from ...base.streams import TerrainStream
from ..smoothing import smooth_noise
from .guide import Guide

MOST_SHIFT = 128  # pixels

Octaves = tuple[tuple[int, int, float], ...]
"""Each has a spacing that divides any period, a blur in cells, and a spread."""

_SHIFTS: Octaves = ((32, 9, 24.0), (32, 3, 11.0), (16, 2, 3.0))  # pixels
_SHADE = 1 / 260  # of a colour, for each pixel of shift
_MOTTLES: Octaves = ((16, 4, 1.0), (8, 4, 0.7))  # no finer than the blurred pictures that a decoder learns on


def roughened(guide: Guide, cells: Window, stride: int, sigma: float, strength: float, seed: int) -> Array:
    """`guide.on`, domain-warped by fractal noise."""
    if not strength:
        return guide.on(cells, stride, sigma)
    noise = strength * _fractal(guide, cells.centres(stride), seed, TerrainStream.GUIDE_SHIFT, _SHIFTS)
    shifts = noise[..., :2].clip(-MOST_SHIFT, MOST_SHIFT) / stride
    margin = math.ceil(np.abs(shifts).max()) + 1
    rows, columns = cells.indices()
    values = _between(
        guide.on(cells.grown(margin), stride, sigma),
        cells.grown(margin),
        rows + shifts[..., 0],
        columns + shifts[..., 1],
    )
    return values if values.shape[2] == 1 else values * (1 + _SHADE * noise[..., 2:] * (1 - values))


def mottling(guide: Guide, cells: Window, stride: int, colours: Array, seed: int) -> Array:
    """Colour noise for a painted map. On flat colour, which no real land has, a decoder draws hatching."""
    noise = _fractal(guide, cells.centres(stride), seed, TerrainStream.MOTTLE, _MOTTLES)
    # Not a matrix product, whose rounding could differ from window to window.
    return np.add.reduce([noise[..., index, None] * colour for index, colour in enumerate(colours)])


def _fractal(guide: Guide, centres: tuple[Array, Array], seed: int, stream: int, octaves: Octaves) -> Array:
    """[rows, columns, 3]"""
    total = np.zeros((len(centres[0]), len(centres[1]), 3))
    for octave, (spacing, blur, spread) in enumerate(octaves):
        rows, columns = (places / spacing - 0.5 for places in centres)
        top, left = math.floor(rows[0]), math.floor(columns[0])
        held = Window(top, left, math.floor(rows[-1]) + 2 - top, math.floor(columns[-1]) + 2 - left)
        down, across = (
            pixels // spacing if wraps else None
            for pixels, wraps in zip(guide.extent, guide.wraps, strict=True)
        )
        noise = smooth_noise(seed, stream + octave, 3, held, (down, across), blur)
        total += _between(noise, held, rows[:, None], columns) * spread
    return total


def _between(values: Array, held: Window, rows: Array, columns: Array) -> Array:
    """Interpolate `values`, which cover the window `held`, bilinearly."""
    (top, down), (left, across) = np.divmod(rows, 1), np.divmod(columns, 1)
    y, x = top.astype(np.int64) - held.top, left.astype(np.int64) - held.left
    upper, lower = (
        values[row, x] + (values[row, x + 1] - values[row, x]) * across[..., None] for row in (y, y + 1)
    )
    return upper + (lower - upper) * down[..., None]
