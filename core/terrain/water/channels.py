"""Rivers as smooth lines that widen downstream, drawn onto the grid with their valley floors."""

import math
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ..grid import Grid, ramp
from .lines import around_line, smoothed_line
from .routing import Routes

FAR = 4.0  # cells from a shore, past which the distance to it is of no interest

_LEAST_HALF, _MOST_HALF = 0.6, 3.0  # of a river's width, in cells; a thinner line would break into beads
_GROWTH = 0.4  # width goes with about this power of the area drained (Leopold and Maddock 1953)
_FLOOR = (2.5, 8.0)  # how far a valley's floor reaches, in half widths, by a torrent and by a slow river
_LEVEL_FLOOR = 0.3  # the share of that reach which is level, before the floor rises into the slope
_TORRENT = 0.12  # the fall of a river that is halfway between those, as a share of the land's mean slope
_SMOOTHING = 8  # rounds, which take the steps between cells out of a river's line


@dataclass(frozen=True, eq=False)
class Channels:
    shore: Array  # cells to the nearest river's edge; negative within it
    floor: Array  # 0..1: how much of a place is valley floor
    level: Array  # the height of the river there


def channels(grid: Grid, routes: Routes, heights: Array, size: Array) -> Channels:
    """`size` is what each cell drains, and 1 where a river begins."""
    cells = np.flatnonzero(size >= 1)
    rivers, sizes, beds = routes.among(cells), size.take(cells), heights.take(cells)
    into, above = rivers.into, rivers.main_tributaries(sizes)
    steps, shifts = smoothed_line(cells, heights.shape, into, above, _SMOOTHING)
    beds = (rivers.filled(beds) + rivers.breached(beds)) / 2
    falls = beds - beds[into]
    for _ in range(4 * _SMOOTHING):
        falls = (falls + falls[into] + falls[above]) / 3
    halves = np.minimum(_LEAST_HALF * sizes**_GROWTH, _MOST_HALF)
    usual = _TORRENT * math.pi / 2 * float(np.abs(np.diff(heights[::4], axis=1)).mean()) + 1e-9
    reaches = halves * (_FLOOR[0] + (_FLOOR[1] - _FLOOR[0]) / (1 + (falls / usual) ** 2))
    courses = steps + shifts[into] - shifts

    shore, floor = np.full(heights.size, FAR, np.float32), np.zeros(heights.size, np.float32)
    weights, levels = np.full(heights.size, 1e-12), 1e-12 * heights.ravel().astype(np.float64)
    radii = np.maximum(reaches, halves + FAR) + np.abs(shifts) + 1
    for near, there, way, along in around_line(grid, cells, shifts, courses, radii):
        distance = np.abs(way)
        shore[there] = np.minimum(shore[there], distance - halves[near])
        share = ramp(distance / reaches[near], 1, _LEVEL_FLOOR)
        floor[there] = np.maximum(floor[there], share)
        weight = share / (1 + distance**2)
        weights[there] += weight
        levels[there] += weight * (beds[near] + along * (beds[into[near]] - beds[near]))
    level = (levels / weights).astype(np.float32)
    return Channels(*(field.reshape(heights.shape) for field in (shore, floor, level)))
