"""Photos with transparent parts, which hold nothing to learn."""

from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...base.errors import TexganError
from ..pictures import grown
from .filters import fill_holes

_LEAST_OPAQUE = 32**2
_MOST_COPIES = 24
_RIM = 2  # pixels, and one more for each thousand of the photo's


def trimmed(known: Array, path: Path) -> tuple[slice, slice]:
    """The picture without the rows and columns at its edges that are wholly unknown."""
    if known.sum() < _LEAST_OPAQUE:
        raise TexganError(f"{path} is almost wholly transparent. Leave more of the material unmasked.")
    rows, columns = (np.flatnonzero(known.any(axis)) for axis in (1, 0))
    return slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1)


def widened(known: Array) -> Array:
    """The mask with wider holes, since an eraser leaves a pale rim, unless little would then be left."""
    inner = ~grown(~known, _RIM + max(known.shape) // 1000)
    return inner if 2 * inner.sum() > known.sum() else known


def patched(colour: Array, known: Array) -> Array:
    """The picture with other parts of it copied over its holes, aligned with any pattern that it has."""
    shape = (2 * known.shape[0], 2 * known.shape[1])

    def overlap(first: Array, second: Array) -> Array:
        """The cross-correlation for each shift of `second`, without wrapping."""
        return np.fft.irfft2(np.fft.rfft2(first, shape) * np.fft.rfft2(second, shape).conj(), shape)

    grey = known * (colour.mean(2) - colour.mean(2)[known].mean())
    pairs = overlap(known * 1.0, known * 1.0) + 0.05 * known.sum()
    likeness = overlap(grey, grey) / pairs / (grey[known].var() + 1e-9)
    colour = colour.copy()
    padding = ((0, known.shape[0]), (0, known.shape[1]))
    for _ in range(_MOST_COPIES):
        if known.all():
            break
        best = (overlap(~known * 1.0, known * 1.0) * np.exp(2 * likeness)).argmax()
        down, across = np.unravel_index(best, shape)
        moved = np.roll(np.pad(known, padding), (down, across), (0, 1))[: len(known), : known.shape[1]]
        y, x = np.nonzero(moved & ~known)
        colour[y, x] = colour[(y - down) % shape[0], (x - across) % shape[1]]
        known = known | moved
    return fill_holes(colour, known)
