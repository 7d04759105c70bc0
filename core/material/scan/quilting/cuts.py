"""Where a patch ends: the minimum-error boundary cut along each of its sides (Efros and Freeman 2001).

A path may also run sideways as far as it likes, so that it can follow a joint around a brick.
"""

from dataclasses import dataclass

import numpy as np

from ....base.arrays import Array
from ....base.grids import box_sums
from .bank import FEATURES, HOLLOW
from .grid import BOTTOM, LEFT, RIGHT, TOP

BARRED = 1 << 20  # more than any detour costs; a row of it across the widest lap still fits in 31 bits
_LEAST_DIFFERENCE = 16  # so that among equal pixels the path is short, and keeps to the hollows
_GRAIN = 40  # of 255: patches whose heights differ by less have no joint that the other lacks
_SLIVER, _LONE = 4, 6  # such a joint counts within a quarter of the lap, and six times a step in the features
_LEAST_HEIGHT = 24  # of 255: a cut over a top costs ten times one through a hollow


@dataclass(frozen=True, eq=False)
class Outline:
    """For each side that is cut, how far from it the patch begins: int16 for each pixel along that side."""

    shape: tuple[int, int]
    depths: dict[int, Array]

    def holds(self, rows: Array, columns: Array) -> Array:
        """Whether these pixels, which are broadcast against each other, are of the patch."""
        inside = np.ones(np.broadcast_shapes(rows.shape, columns.shape), bool)
        for side, depths in self.depths.items():
            along, across = (columns, rows) if side in (TOP, BOTTOM) else (rows, columns)
            inside &= (across if side in (TOP, LEFT) else self.shape[side % 2] - 1 - across) >= depths[along]
        return inside


def strip_of(values: Array, side: int, lap: int) -> Array:
    """A view [..., along, lap] of one side of a patch, with the outermost pixels first."""
    values = values.swapaxes(-2, -1) if side in (TOP, BOTTOM) else values
    return (values[..., ::-1] if side in (BOTTOM, RIGHT) else values)[..., :lap]


def cut_costs(old: Array, new: Array) -> Array:
    """int32 [..., along, lap] from strips of the plan's planes."""
    gap = np.abs(old[FEATURES].astype(np.int16) - new[FEATURES]).sum(0, np.int32)
    for _ in range(2):  # over 3 x 3, since two patches cross by chance at single pixels
        padded = np.concatenate([gap[..., :1], gap, gap[..., -1:]], -1)
        gap = (padded[..., :-2] + gap + padded[..., 2:]).swapaxes(-2, -1)
    low, high = np.minimum(old[HOLLOW], new[HOLLOW]), np.maximum(old[HOLLOW], new[HOLLOW])
    height = (3 * low.astype(np.int32) + high) >> 2  # a hollow of either patch hides a cut
    gap = np.minimum(gap // 9, 255)
    seen = gap + (gap * gap >> 6) + _LEAST_DIFFERENCE + _lone_joints(low, high)
    return seen * ((height * height >> 8) + _LEAST_HEIGHT) >> 5


def _lone_joints(low: Array, high: Array) -> Array:
    """How near a joint is that only one of the patches has. A cut there leaves a sliver of a stone."""
    lone = np.maximum(high.astype(np.int32) - 2 * low.astype(np.int32) - _GRAIN, 0)
    reach = max(1, lone.shape[-1] // _SLIVER)
    return _LONE * box_sums(lone, reach, -1) // (2 * reach + 1)


def cheapest_paths(costs: Array, trace: bool = True) -> tuple[Array, Array]:
    """For int32 [strips, along, lap]: where each path leaves each row, if traced, and its cost."""
    costs = np.ascontiguousarray(costs.swapaxes(0, 1))
    sideways, slanted = costs.cumsum(2, np.int32), costs * 7 // 5
    entered, left = np.empty_like(costs), np.empty_like(costs)
    beside = np.full((costs.shape[1], costs.shape[2] + 2), 1 << 30, np.int32)
    beside[:, 1:-1] = spent = np.zeros_like(costs[0])
    for row, (cost, run) in enumerate(zip(costs, sideways, strict=True)):
        here = np.minimum(
            spent + cost, np.minimum(beside[:, :-2], beside[:, 2:]) + slanted[row], out=entered[row]
        )
        inwards = np.minimum.accumulate(here - run, 1) + run
        before = run - cost
        outwards = np.minimum.accumulate((here + before)[:, ::-1], 1)[:, ::-1] - before
        beside[:, 1:-1] = spent = np.minimum(inwards, outwards, out=left[row])
    return _traced(costs, slanted, entered, left) if trace else np.zeros(0), spent.min(1)


def _traced(costs: Array, slanted: Array, entered: Array, left: Array) -> Array:
    """Back along each path. Single numbers are read several times as fast through a memoryview."""
    length, count, lap = costs.shape
    cost, slant, into, out = (part.ravel().data for part in (costs, slanted, entered, left))
    paths = []
    for strip, at in enumerate(left[-1].argmin(1).tolist()):
        for row in range(length - 1, -1, -1):
            paths.append(at)
            start = (row * count + strip) * lap
            while out[start + at] != into[start + at]:
                at += -1 if at and out[start + at - 1] + cost[start + at] == out[start + at] else 1
            above, here = start - count * lap + at, start + at
            if row and out[above] + cost[here] != into[here]:
                at += -1 if at and out[above - 1] + slant[here] == into[here] else 1
    return np.array(paths, np.int16).reshape(count, length)[:, ::-1]
