"""All the places that a patch may come from, compared at once on a shrunk plan, by FFT.

The sums are of whole numbers, far inside a double's precision, so rounding them gives the exact result
whichever FFT computes it.
"""

import math
from dataclasses import dataclass

import numpy as np

from ....base.arrays import Array
from ....base.grids import block_sums, box_sums
from .bank import FEATURES, GREY, MASKED, Bank

_FLAT = 12  # a variance that is added to every place's, so that plain ones are not told apart by their noise
_LEAST_SIDE = 8  # of a patch on the shrunk plan
_KEPT_WEIGHTS = 24  # a grid has fewer shapes of overlap than this


@dataclass(frozen=True, eq=False)
class _Moments:
    """Of the features under some weights: of one picture, or of every place's patch."""

    means: Array  # [3, ...]
    variance: Array


class Places:
    """Results are [rows, columns]. `wanted` is a patch's features, and `weights` are on the shrunk plan."""

    def __init__(self, bank: Bank) -> None:
        self._scan = bank.scan
        self._shape = bank.shape
        sides = bank.scan.plan_shape
        by_size = (math.isqrt(math.isqrt(sides[0] * sides[1])) + 4) // 8  # 4 at 1024 pixels, and 2 at 256
        self.shrink = shrink = max(1, min(by_size, min(bank.shape) // _LEAST_SIDE))
        self.rows, self.columns = (
            np.arange(side // shrink) * side // (side // shrink)
            if bank.scan.tileable
            else np.arange(side // shrink) * shrink
            for side in sides
        )
        within = np.arange(shrink)[:, None]
        small = bank.plan[:, (self.rows + within) % sides[0]].sum(1, np.int32)
        small = small[:, :, (self.columns + within) % sides[1]].sum(2)
        self._size = (len(self.rows), len(self.columns))
        if not bank.scan.tileable:
            self._size = (_quick_length(self._size[0]), _quick_length(self._size[1]))
            self.rows = self.rows[self.rows <= max(0, sides[0] - bank.shape[0])]
            self.columns = self.columns[self.columns <= max(0, sides[1] - bank.shape[1])]
        features = small[FEATURES] // shrink**2 - GREY
        self._spectrum = np.fft.rfft2(features, self._size)
        self._squares = np.fft.rfft2((features**2).sum(0), self._size)
        self._moments: dict[bytes, _Moments] = {}
        self.masked = self._share_of(small[MASKED] > 0)

    def mismatch(self, wanted: Array, weights: Array) -> Array:
        """The squared difference over the variance of both, or smooth places would always win."""
        ours, theirs, covariance = self._compared(wanted, weights)
        shift = sum((a - b) * (a - b) for a, b in zip(ours.means, theirs.means, strict=True))
        both = ours.variance + (theirs.variance + _FLAT)
        return (both - 2 * covariance + shift) / both

    def correlation(self, wanted: Array, weights: Array) -> tuple[Array, Array]:
        """The correlation of each place with `wanted`, and the covariance."""
        ours, theirs, covariance = self._compared(wanted, weights)
        return covariance / np.sqrt((ours.variance + _FLAT) * (theirs.variance + _FLAT)), covariance

    def sampled(self, grid: Array) -> Array:
        """The values, at each place, of a coarse grid that spans the picture."""
        for axis, (at, side) in enumerate(zip((self.rows, self.columns), self._scan.plan_shape, strict=True)):
            grid = grid.take((2 * at * grid.shape[axis] + side) // (2 * side), axis, mode="wrap")
        return grid

    def offsets(self, top: int, left: int) -> list[Array]:
        """From each place to this pixel, along each axis, the shorter way round."""
        offsets = [top - self.rows, left - self.columns]
        if not self._scan.tileable:
            return offsets
        return [
            (d + side // 2) % side - side // 2 for d, side in zip(offsets, self._scan.plan_shape, strict=True)
        ]

    def _compared(self, wanted: Array, weights: Array) -> tuple[_Moments, _Moments, Array]:
        ours = self._moments_under(weights)
        total = int(weights.sum())
        small = block_sums(wanted, self.shrink) // self.shrink**2 - GREY
        weighted = small * weights
        means = weighted.sum((1, 2), np.int64) / total
        variance = (weighted * small).sum(dtype=np.int64) / total - sum(means * means)
        products = self._correlated((self._spectrum * np.fft.rfft2(weighted, self._size).conj()).sum(0))
        covariance = products / total - sum(a * b for a, b in zip(ours.means, means, strict=True))
        return ours, _Moments(means, variance), covariance

    def _moments_under(self, weights: Array) -> _Moments:
        key = weights.tobytes()
        if key not in self._moments:
            if len(self._moments) >= _KEPT_WEIGHTS:
                self._moments.clear()
            spectrum = np.fft.rfft2(weights, self._size).conj()
            total = int(weights.sum())
            means = self._correlated(self._spectrum * spectrum) / total
            squares = self._correlated(self._squares * spectrum) / total
            self._moments[key] = _Moments(means, squares - sum(means * means))
        return self._moments[key]

    def _correlated(self, spectrum: Array) -> Array:
        return np.rint(np.fft.irfft2(spectrum, self._size)[..., : len(self.rows), : len(self.columns)])

    def _share_of(self, marked: Array) -> Array:
        """Of each place's patch, with a margin as wide as a place may still be moved."""
        counts = marked.astype(np.int32)
        for axis, side in enumerate(self._shape):
            half = side // (2 * self.shrink)
            counts = np.roll(box_sums(counts, half + 2, axis, self._scan.tileable), -half, axis)
        return counts[: len(self.rows), : len(self.columns)] * (self.shrink**2 / math.prod(self._shape))


def _quick_length(least: int) -> int:
    """The next length that has only small factors."""
    return next(length for length in range(least, 2 * least + 1) if 30**20 % length == 0)
