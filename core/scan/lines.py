"""Finding a photo's perspective from the straight lines of its pattern.

Parallel lines meet in one point. For the right point, the edges along each line through it add up.
"""

from itertools import product

import numpy as np

from ..base.arrays import Array
from ..base.grids import shrunk, smoothed

_MOST_SLOPE, _MOST_FAN = 0.45, 0.6  # of the middle line; and how much steeper a line is, one picture away
_STAGES = ((170, 10), (256, 4), (420, 1))  # the side to look at, and the parts that each line is summed in
_SHORT_LINES, _LONG_LINES = 1.45, 3.0  # how much better than in other directions edges must add up
_LEAST_CHANGE = 0.002  # of the picture, that a corner must move by


def straightening(colour: Array) -> Array | None:
    """The corners of the largest rectangle of the pattern. None if it has no lines, or is straight."""
    grey = shrunk(colour[..., 1], max(1, min(colour.shape[:2]) // 900))
    level, upright = _family(grey), _family(grey.T)
    if not any(found and found[2] for found in (level, upright)):
        return None
    # Lines of only one direction say nothing of the other, which is then taken to be square to them.
    slope, fan = level[:2] if level else (-upright[0] if upright else 0.0, 0.0)
    lean, taper = upright[:2] if upright else (-slope, 0.0)
    if max(abs(slope), abs(lean), abs(fan) / 2, abs(taper) / 2) < 2 * _LEAST_CHANGE:
        return None
    matrix = np.array([[1, lean, 0], [slope, 1, 0], [-fan, -taper, 1]])
    size = np.array(colour.shape[1::-1])
    return _largest_inside(matrix, size / (2 * size.max())) * size.max() + size / 2


def _family(grey: Array) -> tuple[float, float, bool] | None:
    """The slope and the fan of lines that are about level, and whether they run right through the picture."""
    slope = fan = 0.0
    steps, through = np.array([0.05, 0.2]), False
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
        (float(slope), float(fan), through)
        if abs(slope) <= _MOST_SLOPE and abs(fan) <= 1.2 * _MOST_FAN
        else None
    )


class _Edges:
    """How much brighter each pixel is than those above and below. Places are in sides, from the middle."""

    def __init__(self, grey: Array, side: int, parts: int) -> None:
        small = shrunk(grey, max(1, round(np.sqrt(grey.size) / side)))
        ridges = smoothed(small, 1, axes=(0,)) - smoothed(small, 3, axes=(0,))
        self._values = np.tanh(ridges / (2 * ridges.std() + 1e-6)).ravel().astype(np.float64)
        self._length, self._parts = max(small.shape), parts
        rows, columns = (np.arange(count, dtype=np.float32) for count in small.shape)
        self._y, self._x = (
            (rows[:, None] - rows.mean()) / self._length,
            (columns - columns.mean()) / self._length,
        )
        self._part = (columns * parts // len(columns)).astype(np.intp)

    def agreement(self, slope: float, fan: float) -> float:
        """The line at height v in the middle is y = v + x (slope + fan v)."""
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
        return float((sums**2 / (counts + 1)).sum())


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
