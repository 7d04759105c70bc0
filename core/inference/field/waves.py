"""PSGAN's periodic dimensions (equation 2), fitted to the tile."""

import numpy as np

from ...base.arrays import Array
from ...base.plane import Period, Window

_NO_WAVE = 1 / 8192  # cycles per pixel; a basis vector below this is the zero of a 1-D lattice


def snap(basis: Array, period: Period) -> Array:
    """The nearest lattice basis that repeats with the tile.

    Harmonics of it repeat too. Waves that were snapped one by one would beat against each other.
    """
    snapped = np.zeros((2, 2))
    for vector, result in zip(basis, snapped, strict=True):
        if np.abs(vector).max() < _NO_WAVE:
            continue
        for axis, pixels in enumerate(period):
            result[axis] = np.round(vector[axis] * pixels) / pixels if pixels else vector[axis]
        main = int(np.abs(vector).argmax())
        if result[main] == 0 and (pixels := period[main]):  # a tile smaller than the pattern holds it once
            result[main] = np.sign(vector[main]) / pixels
    return snapped


def phasors(vectors: Array, origin: Array, cells: Window, stride: float) -> tuple[Array, Array]:
    """complex64 [height, waves] and [width, waves], whose outer product is each wave on `cells`.

    `vectors` is [waves, 2] in cycles per pixel.
    """
    rows, columns = (centres + start for centres, start in zip(cells.centres(stride), origin, strict=True))
    along_y = np.exp(2j * np.pi * rows[:, None] * vectors[:, 0])
    along_x = np.exp(2j * np.pi * columns[:, None] * vectors[:, 1])
    return along_y.astype(np.complex64), along_x.astype(np.complex64)


def strength(vectors: Array, stride: float) -> Array:
    """How much of each wave a layer gets: it fades out before the layer's grid would alias it."""
    cycles_per_cell = np.abs(vectors).max(-1) * stride
    return np.clip((0.5 - cycles_per_cell) / 0.15, 0, 1)
