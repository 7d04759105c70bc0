"""Resampling: a slight stretch, for tiles that the generator's stride does not divide, and doubling."""

import math

import numpy as np

from ..base.arrays import Array

_LOBES = 4  # fewer would soften grain in visible bands, where samples fall between pixels


class Stretch:
    """A Lanczos filter for `count` pixels from `start` on one axis, `ratio` source pixels apart.

    It ripples an even slope by some per cent, which shows in enlarged land. `even_slopes` prevents that.
    """

    def __init__(self, start: int, count: int, ratio: float, even_slopes: bool = False) -> None:
        self._unchanged = ratio == 1
        if self._unchanged:
            self.source_start, self.source_count = start, count
            return
        scale = max(ratio, 1.0)
        reach = math.ceil(_LOBES * scale)
        centres = (np.arange(start, start + count) + 0.5) * ratio - 0.5
        taps = np.floor(centres).astype(np.int64)[:, None] + np.arange(1 - reach, reach + 1)
        distance = (taps - centres[:, None]) / scale
        weights = np.sinc(distance) * np.sinc(distance / _LOBES) * (np.abs(distance) < _LOBES)
        if even_slopes:  # by moving the weights' centre of mass onto the sample
            tilt = distance * np.exp(-0.5 * distance**2)
            weights -= tilt * ((weights * distance).sum(1) / (tilt * distance).sum(1))[:, None]
        self._weights = (weights / weights.sum(1, keepdims=True)).astype(np.float32)
        self.source_start = int(taps[0, 0])
        self.source_count = int(taps[-1, -1]) + 1 - self.source_start
        self._taps = taps - self.source_start

    @staticmethod
    def reached(start: int, stop: int, ratio: float) -> tuple[int, int]:
        """The span of pixels that read any of the source's from `start` to `stop`."""
        reach = 0 if ratio == 1 else _LOBES * max(ratio, 1.0) + 1
        return math.floor((start - reach) / ratio), math.ceil((stop + reach) / ratio)

    def rows(self, source: Array) -> Array:
        """Filter [channels, source_count, width] to [channels, count, width]."""
        if self._unchanged:
            return source
        result = np.empty((len(source), len(self._taps), source.shape[2]), np.float32)
        for start in range(0, len(self._taps), 64):  # banded, so that the cost is linear
            taps, weights = self._taps[start : start + 64], self._weights[start : start + 64]
            first, last = taps[0, 0], taps[-1, -1] + 1
            band = np.zeros((len(taps), last - first), np.float32)
            np.put_along_axis(band, taps - first, weights, 1)
            result[:, start : start + 64] = band @ np.ascontiguousarray(source[:, first:last])
        return result

    def columns(self, source: Array) -> Array:
        return self.rows(source.swapaxes(1, 2)).swapaxes(1, 2)


class Spline(Stretch):
    """A cubic B-spline in place of the Lanczos filter.

    It is smooth, never overshoots, and takes point samples.
    """

    def __init__(self, start: int, count: int, ratio: float) -> None:
        self._unchanged = False
        centres = (np.arange(start, start + count) + 0.5) * ratio - 0.5
        taps = np.floor(centres).astype(np.int64)[:, None] + np.arange(-1, 3)
        distance = np.abs(taps - centres[:, None])
        self._weights = (((2 - distance) ** 3 - 4 * (1 - distance).clip(0) ** 3) / 6).astype(np.float32)
        self.source_start = int(taps[0, 0])
        self.source_count = int(taps[-1, -1]) + 1 - self.source_start
        self._taps = taps - self.source_start


def doubled(x: Array, axis: int) -> Array:
    """The two values that lie between each pair of neighbours along `axis`."""
    lines = np.moveaxis(x, axis, 0)
    step = lines[1:] - lines[:-1]
    step *= 0.25
    result = np.empty((*x.shape[:axis], 2 * len(step), *x.shape[axis + 1 :]), x.dtype)
    np.add(lines[:-1], step, out=np.moveaxis(result, axis, 0)[::2])
    np.subtract(lines[1:], step, out=np.moveaxis(result, axis, 0)[1::2])
    return result
