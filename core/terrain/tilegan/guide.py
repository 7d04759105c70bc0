"""The guidance map M, stretched over the terrain.

It uses integer arithmetic, so that every window and every machine chooses the same tiles.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...base.plane import Window

WHITE = 65535
_WEIGHT = 1 << 16
_REACH = 3.5  # sigmas
_LEAST_SIGMA = 0.6  # of the guide's own pixels, or these would show as bumps


@dataclass(frozen=True, eq=False)
class Guide:
    values: Array  # uint16 [rows, columns, guided], in the units of the model's maps
    extent: tuple[int, int]  # of the terrain, (y, x) in pixels
    wraps: tuple[bool, bool]

    def on(self, cells: Window, stride: int, sigma: float) -> Array:
        """float64 [height, width, guided] in 0..1, under a Gaussian of `sigma` pixels.

        Past an edge that does not wrap, the guide is mirrored.
        """
        (rows, down), (columns, across) = (
            self._filter(axis, centres, sigma) for axis, centres in enumerate(cells.centres(stride))
        )
        near = self.values[np.ix_(rows, columns)].astype(np.int64)
        sums = np.einsum("yr,rcg->ygc", down, near)
        sums = np.einsum("ygc,xc->yxg", sums, across)
        return sums / (WHITE * np.outer(down.sum(1), across.sum(1)))[..., None]

    def _filter(self, axis: int, centres: Array, sigma: float) -> tuple[Array, Array]:
        """The guide's rows or columns under the filter, and their integer weights [centres, lines]."""
        length, extent = self.values.shape[axis], self.extent[axis]
        sigma = self._sigma(axis, sigma)
        # Twice the position in lines, times the extent, is a whole number, and so repeats exactly.
        scaled = (2 * centres).astype(np.int64) * length - extent
        reach = math.ceil(_REACH * sigma) + 1
        lines = np.arange(scaled[0] // (2 * extent) - reach, scaled[-1] // (2 * extent) + reach + 1)
        distance = (2 * extent * lines - scaled[:, None]) / (2 * extent * sigma)
        bell = np.exp(-0.5 * np.minimum(distance**2, 100)) - math.exp(-0.5 * _REACH**2)
        weights = np.rint(_WEIGHT * bell.clip(0)).astype(np.int64)
        if self.wraps[axis]:
            return lines % length, weights
        return np.minimum(lines % (2 * length), -(lines + 1) % (2 * length)), weights

    def _sigma(self, axis: int, pixels: float) -> float:
        return max(pixels * self.values.shape[axis] / self.extent[axis], _LEAST_SIGMA)

    def changed_from(self, other: "Guide", sigma: float) -> Window | None:
        """The pixels on which `on` may differ, for sigmas up to `sigma`."""
        if self.values.shape != other.values.shape:
            return Window(0, 0, *self.extent)
        differs = (self.values != other.values).any(2)
        spans = []
        for axis in (0, 1):
            lines = np.flatnonzero(differs.any(1 - axis))
            if not len(lines):
                return None
            size, reach = self.extent[axis] / differs.shape[axis], _REACH * self._sigma(axis, sigma)
            spans.append((math.floor((lines[0] - reach) * size), math.ceil((lines[-1] + 1 + reach) * size)))
        (top, bottom), (left, right) = spans
        return Window(top, left, bottom - top, right - left)
