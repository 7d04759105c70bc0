"""Finding a photo's perspective from the straight lines of its pattern.

Parallel lines meet in one point. For the right point, the edges along each line through it add up.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from ....base.arrays import Array
from ....base.grids import shrunk, smoothed

_MOST_SLOPE, _MOST_FAN = 0.45, 0.6  # of the middle line; and how much steeper a line is, one picture away
_STAGES = ((170, 10), (256, 4), (420, 1))  # the side to look at, and the parts that each line is summed in
_SHORT_LINES, _LONG_LINES = 1.45, 3.0  # how much better than in other directions edges must add up
_FEWEST_LINES, _PADDING = 6, 8  # fewer can always be made even; and the spectrum's steps for each cycle
_EVEN, _EVENER = 0.15, 1.3  # the share of their power in one wave, and how much more that is than before
_LEAST_CHANGE = 0.002  # of the picture, that a corner must move by


class _Lines(NamedTuple):
    """A family of lines that are about horizontal."""

    slope: float
    fan: float
    through: bool  # whether they run right through the picture


def straightening(colour: Array) -> Array | None:
    """The corners of the largest rectangle of the pattern. None if it has no lines, or is straight."""
    grey = shrunk(colour[..., 1], max(1, min(colour.shape[:2]) // 900))
    level, upright = _lines(grey), _lines(grey.T)
    if not any(found and found.through for found in (level, upright)):
        return None
    # Lines of only one direction say nothing of the other, which is then taken to be square to them.
    slope, fan = level[:2] if level else (-upright[0] if upright else 0.0, 0.0)
    lean, taper = upright[:2] if upright else (-slope, 0.0)
    if level and level.through and not (upright and upright.through):
        taper = _evening(grey, level, taper)
    if upright and upright.through and not (level and level.through):
        fan = _evening(grey.T, upright, fan)
    if max(abs(slope), abs(lean), abs(fan) / 2, abs(taper) / 2) < 2 * _LEAST_CHANGE:
        return None
    matrix = np.array([[1, lean, 0], [slope, 1, 0], [-fan, -taper, 1]])
    size = np.array(colour.shape[1::-1])
    return _largest_inside(matrix, size / (2 * size.max())) * size.max() + size / 2


def _lines(grey: Array) -> _Lines | None:
    """The lines of joints, or else of edges whose light side alternates, as in a chequered floor."""
    found = _family(grey)
    if found and not found.through:
        edges = _family(np.abs(np.gradient(smoothed(grey, 1.5), axis=0)))
        return edges if edges and edges.through else found
    return found


def _family(grey: Array) -> _Lines | None:
    slope = fan = 0.0
    steps = np.array([0.05, 0.2])
    through = False
    for number, (side, parts) in enumerate(_STAGES):
        edges = _Edges(grey, side, parts)
        if number == 0:
            slopes = np.arange(-_MOST_SLOPE, _MOST_SLOPE + 0.01, steps[0])
            tried = {
                (s, f): edges.agreement(s, f) for s in slopes for f in np.linspace(-_MOST_FAN, _MOST_FAN, 7)
            }
            slope, fan = max(tried, key=tried.__getitem__)
            if tried[slope, fan] < _SHORT_LINES * np.quantile(list(tried.values()), 0.2):
                return None
        found = (slope, fan)
        for _ in range(3):
            steps = steps * (0.6 if number else 0.75)
            moves = product((0, -1, 1), repeat=2)
            found = max(
                ((found[0] + a * steps[0], found[1] + b * steps[1]) for a, b in moves),
                key=lambda at: edges.agreement(*at),
            )
        if parts == 1:
            beside = max(edges.agreement(found[0] + turn, found[1]) for turn in (-0.08, 0.08))
            through = edges.agreement(*found) > _LONG_LINES * beside
        slope, fan = found if parts > 1 or through else (slope, fan)
    return (
        _Lines(float(slope), float(fan), through)
        if abs(slope) <= _MOST_SLOPE and abs(fan) <= 1.2 * _MOST_FAN
        else None
    )


def _evening(grey: Array, lines: _Lines, guess: float) -> float:
    """The other family's fan that makes these lines evenly spaced; `guess`, if none clearly does."""
    heights, profile = _Edges(grey, _STAGES[-1][0], 1).profile(lines.slope, lines.fan)

    def evenness(fan: float) -> float:
        places = heights / (1 + fan * heights)
        even = np.interp(np.linspace(places[0], places[-1], len(places)), places, profile)
        power = np.abs(np.fft.rfft(even - even.mean(), _PADDING * len(even))) ** 2
        return float(_PADDING * power[_PADDING * _FEWEST_LINES :].max() / (power.sum() + 1e-9))

    best = max(np.linspace(-_MOST_FAN, _MOST_FAN, 121).tolist(), key=evenness)
    return best if evenness(best) > max(_EVEN, _EVENER * evenness(guess)) else guess


class _Edges:
    """How much brighter each pixel is than those above and below. Places are in sides, from the middle."""

    def __init__(self, grey: Array, side: int, parts: int) -> None:
        small = shrunk(grey, max(1, round(np.sqrt(grey.size) / side)))
        ridges = smoothed(small, 1, axes=(0,)) - smoothed(small, 3, axes=(0,))
        self._values = np.tanh(ridges / (2 * ridges.std() + 1e-6)).ravel().astype(np.float64)
        self._length = max(small.shape)
        self._parts = parts
        rows, columns = (np.arange(count, dtype=np.float32) for count in small.shape)
        self._y, self._x = (
            (rows[:, None] - rows.mean()) / self._length,
            (columns - columns.mean()) / self._length,
        )
        self._part = (columns * parts // len(columns)).astype(np.intp)

    def agreement(self, slope: float, fan: float) -> float:
        sums, counts = self._sums(slope, fan)
        return float((sums**2 / (counts + 1)).sum())

    def profile(self, slope: float, fan: float) -> tuple[Array, Array]:
        """The heights of the lines that cross most of the picture, and the mean along each."""
        sums, counts = (part.sum(1) for part in self._sums(slope, fan))
        long = np.flatnonzero(counts > counts.max() / 2)
        return long / (2 * self._length) - 2, sums[long] / counts[long]

    def _sums(self, slope: float, fan: float) -> tuple[Array, Array]:
        """Along each part of each line. The one at height v in the middle is y = v + x (slope + fan v)."""
        spread = 1 + np.float32(fan) * self._x
        heights = (self._y - np.float32(slope) * self._x) * (self._length / spread)
        # In half pixels and then smoothed, or lines that fall on whole pixels would be favoured.
        bins = ((2 * heights + 4 * self._length).astype(np.intp) * self._parts + self._part).ravel()
        sums, counts = (
            smoothed(
                np.bincount(bins, weights, 8 * self._length * self._parts).reshape(-1, self._parts),
                1,
                axes=(0,),
            )
            for weights in (self._values, None)
        )
        return sums, counts


def _largest_inside(matrix: Array, half: Array) -> Array:
    """The corners in the photo of the largest upright rectangle that `matrix` takes inside it."""
    signs = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    reach = np.linspace(0.1, 1.5, 22)
    bounds = np.stack(np.meshgrid(reach, reach, reach, reach), -1).reshape(-1, 4) * np.tile(half, 2)
    left, top, right, bottom = bounds.T
    corners = np.stack([[left, top], [right, top], [right, bottom], [left, bottom]]) * signs[..., None]
    x, y, w = (a * corners[:, 0] + b * corners[:, 1] + c for a, b, c in matrix)
    inside = ((np.abs(x) <= half[0] * w) & (np.abs(y) <= half[1] * w)).all(0)
    best = int(((left + right) * (top + bottom) * inside).argmax())
    chosen = corners[..., best]
    for grown in np.linspace(1.08, 1, 17):  # the steps above are coarse
        x, y, w = matrix @ np.vstack([grown * chosen.T, np.ones(4)])
        if (np.abs(x) <= half[0] * w).all() and (np.abs(y) <= half[1] * w).all():
            break
    return np.column_stack([x / w, y / w])
