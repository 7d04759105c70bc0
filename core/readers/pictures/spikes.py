"""Spikes in a height map: a few pixels far from all its other heights, which would take up its range."""

import numpy as np

from ...base.arrays import Array
from .raster import sample

_TAIL = 1.0  # the percentage at each end of the heights that may be spikes
_BEYOND = 0.25  # of the range of the rest, by which a spike lies outside it
_LEAST_LEVELS = 8  # a drawing with fewer has its dots on purpose
_ALONE = 0.72  # of the ring around a spike that is ordinary land, which is more than at a building's corner
_RADIUS = 4  # pixels, of the ring that a pixel is compared with
_RING = np.rint(_RADIUS * np.exp(2j * np.pi * np.arange(16) / 16).view(float).reshape(-1, 2)).astype(np.intp)


def without_spikes(heights: Array, known: Array | None = None, beyond: float = _BEYOND) -> tuple[Array, int]:
    """[height, width] with each spike at the median of the ring around it, and how many pixels that were.

    A narrow peak is no spike, since the land around it rises towards it.
    """
    known = np.ones(heights.shape, bool) if known is None else known
    land = sample(heights)[sample(known)].astype(np.float64)
    if not land.size:
        return heights, 0
    low, high = np.percentile(land, (_TAIL, 100 - _TAIL))
    margin = beyond * (high - low)
    rows, columns = np.nonzero(known & ((heights < low - margin) | (heights > high + margin)))
    is_drawing = len(np.unique(land.clip(low, high))) < _LEAST_LEVELS
    if is_drawing or not 0 < len(rows) < 0.03 * heights.size:
        return heights, 0
    ring = tuple(
        (at[:, None] + offsets).clip(0, side - 1)
        for at, offsets, side in zip((rows, columns), _RING.T, heights.shape, strict=True)
    )
    values = heights[rows, columns].astype(np.float64)
    is_other = known[ring] & ((ring[0] != rows[:, None]) | (ring[1] != columns[:, None]))
    neighbours = np.sort(np.where(is_other, heights[ring], np.inf), 1)
    around = neighbours[np.arange(len(rows)), is_other.sum(1) // 2]
    is_land = (neighbours >= low - margin) & (neighbours <= high + margin)
    is_spike = (np.abs(values - around) > margin) & (is_land.sum(1) > _ALONE * is_other.sum(1))
    # The foot of a peak is within the range too, but then the peak has a slope: pixels between the two.
    is_spike &= _step_to_neighbours(heights, known, rows, columns) > 0.4 * np.abs(values - around)
    mended = heights.copy()
    mended[rows[is_spike], columns[is_spike]] = around[is_spike]
    return mended, int(is_spike.sum())


def _step_to_neighbours(heights: Array, known: Array, rows: Array, columns: Array) -> Array:
    """The largest step between two pixels side by side, on the way from each given pixel to its ring."""
    steps = np.zeros(len(rows))
    for down, across in ((0, 1), (1, 0), (0, -1), (-1, 0)):
        way = np.arange(_RADIUS + 1)
        y = (rows[:, None] + down * way).clip(0, heights.shape[0] - 1)
        x = (columns[:, None] + across * way).clip(0, heights.shape[1] - 1)
        profile = np.where(known[y, x], heights[y, x], np.nan)
        steps = np.fmax(steps, np.fmax.reduce(np.abs(np.diff(profile)), 1))
    return steps


def spike_note(name: str, count: int) -> str:
    pixels = "1 pixel" if count == 1 else f"{count} pixels"
    return (
        f"{name} has spikes far from its other heights, in {pixels}. They are levelled with the land around."
    )
