"""What each sculpting tool does to the heights under a stroke, on a raster of any sharpness."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise, product

import numpy as np

from ...base.arrays import Array
from ...base.plane import Window
from ..grid import Grid, Shape, ramp, resampled
from ..stage import Area
from ..strokes import Stroke

_RISE = 0.25  # of the radius, for a stroke that gives none
_CORE = 0.6  # of the radius, within which flattening and smoothing are whole
_SMOOTHING = 0.3  # its sigma, as a share of the radius
_BANK = 0.6  # the slope of a cutting or an embankment
_RIVER_DEPTH = 0.3  # of its half width
_GRADING = 6  # radii along a road over which its height is evened out
_AROUND = np.array([(0, 0), (-1, 0), (1, 0), (0, -1), (0, 1)])
_MOST_NODES = 2048


@dataclass(frozen=True, eq=False)
class Cut:
    """A stroke in metres, with what it has to know of the land that it was drawn on."""

    stroke: Stroke
    grid: Grid
    path: Array  # [nodes, 2]: south and east of the tile's corner
    radius: float
    reach: float  # from the path, past which nothing changes
    levels: Array  # [nodes]: the heights that it brings the land to
    softened: tuple[Window, Array] | None = None  # the land around it, for smoothing

    @staticmethod
    def plain(stroke: Stroke, grid: Grid) -> "Cut":
        """For a tool that needs to know nothing of the land."""
        path = np.array(stroke.points)[:, ::-1] * grid.metres
        radius = max(stroke.radius * grid.metres[1], 1e-3)
        return Cut(stroke, grid, path, radius, radius, np.zeros(len(path)))

    @staticmethod
    def of(stroke: Stroke, grid: Grid, heights: Array) -> "Cut":
        """`heights` is the surveyed land before it."""
        cut = Cut.plain(stroke, grid)
        path, radius = cut.path, cut.radius
        cut = replace(cut, levels=np.full(len(path), grid.under(heights, path[:1])[0]))
        if stroke.tool == "smooth":
            sigma = float(np.clip(_SMOOTHING * radius / grid.cell, 1, 32))
            box, margin = cut.box(grid.shape).grown(8), math.ceil(3 * sigma)
            soft = grid.blurred(grid.taken(heights, box.grown(margin)), sigma)
            return replace(cut, softened=(box, soft[margin:-margin, margin:-margin]))
        if stroke.tool not in ("river", "road"):
            return cut
        path = _evenly(path, max(radius, grid.cell))
        ground = grid.under(heights, path)
        if stroke.tool == "river":  # it runs from its higher end, and never uphill
            path = path if ground[0] >= ground[-1] else path[::-1]
            # Under its lower bank, or along a hillside it would spill out.
            ground = np.min(
                [grid.under(heights, path + aside) for aside in _AROUND * (radius + grid.cell)], 0
            )
            levels = np.minimum.accumulate(ground) - _RIVER_DEPTH * radius
        else:
            bell = np.hanning(4 * _GRADING + 1)
            levels = np.convolve(np.pad(ground, 2 * _GRADING, "edge"), bell / bell.sum(), "valid")
        reach = 3 * radius + 2 * grid.cell + 2 * float(np.abs(ground - levels).max()) / _BANK
        return replace(cut, path=path, levels=levels, reach=reach)

    def box(self, shape: Shape, first: int = 0) -> Window:
        """The pixels that it can change with its nodes from `first` on."""
        return box_around(self.path[first:], self.reach, np.divide(self.grid.metres, shape))

    def footprints(
        self, window: Window, shape: Shape
    ) -> Iterator[tuple[Window, tuple[slice, slice], Array, Array]]:
        """For each repeat that `window` shows: its pixels, where they lie in `window`, and `_nearest` of
        them.
        """
        box = self.box(shape)
        for moved in repeats(window, box, shape, self.grid.wraps):
            if part := moved.overlap(box):
                yield part, part.within(moved), *self._nearest(part, np.divide(self.grid.metres, shape))

    def coverage(self, distance: Array) -> Array:
        """The strength of a brush that flattens, smooths or paints."""
        return min(1.0, 2 * self.stroke.amount) * ramp(distance, self.radius, _CORE * self.radius)

    def apply(self, area: Area) -> None:
        tool, shape = self.stroke.tool, area.shape
        for part, where, distance, level in self.footprints(area.window, shape):
            land = area.heights[where]
            if tool in ("raise", "lower"):
                rise = (self.stroke.rise or _RISE * self.radius) * (1 if tool == "raise" else -1)
                land += np.float32(rise) * ramp(distance, self.radius, 0)
            elif tool in ("flatten", "smooth"):
                share = self.coverage(distance)
                land += share * ((self._softened(part, shape) if tool == "smooth" else level) - land)
                if tool == "flatten":
                    area.flattened[where] = np.maximum(area.flattened[where], share)
            else:
                aside = (distance - np.float32(self.radius)).clip(0)
                slack = _BANK * aside * (1 + aside / self.reach)
                if tool == "river":
                    slack += _RIVER_DEPTH * self.radius * ramp(distance, 0, self.radius)
                    wanted = np.minimum(land, level + slack)
                else:
                    wanted = land.clip(level - slack, level + slack)
                    road = area.road[where]
                    np.maximum(road, ramp(aside, self.grid.metres[1] / shape[1], 0), out=road)
                land += (wanted - land) * ramp(distance, self.reach, (self.reach + self.radius) / 2)

    def _softened(self, part: Window, shape: Shape) -> Array:
        assert self.softened is not None
        held, soft = self.softened
        patch = Grid((held.height, held.width), self.grid.metres, (False, False), 0)
        ratios = (self.grid.shape[0] / shape[0], self.grid.shape[1] / shape[1])
        return resampled(
            lambda cells: patch.taken(soft[None], cells.moved(-held.top, -held.left)), part, ratios
        )[0]

    def _nearest(self, part: Window, pixel: Array) -> tuple[Array, Array]:
        """The distance to the path, and the path's level there."""
        distance = np.full((part.height, part.width), self.reach, np.float32)
        graded = self.stroke.tool in ("river", "road")
        weights, levels = np.full(distance.shape, 1e-30), np.zeros(distance.shape)
        for first, last in pairwise([0, *range(len(self.path))]):
            if not (near := box_around(self.path[[first, last]], self.reach, pixel).overlap(part)):
                continue
            start, step, where = self.path[first], self.path[last] - self.path[first], near.within(part)
            y, x = (
                (centres * size - origin).astype(np.float32)
                for centres, size, origin in zip(near.centres(1), pixel, start, strict=True)
            )
            (down, across), length = step.tolist(), max(float(step @ step), 1e-9)
            along = (y[:, None] * (down / length) + x * (across / length)).clip(0, 1)
            own = np.hypot(y[:, None] - along * down, x - along * across)
            np.minimum(distance[where], own, out=distance[where])
            if graded:  # the nearest stretch's alone would leave a step inside each bend
                weight = (1 - own / self.reach).clip(0) ** 2 / (1 + (own / self.radius) ** 2).astype(
                    float
                ) ** 3
                weights[where] += weight
                levels[where] += weight * (
                    self.levels[first] + along * (self.levels[last] - self.levels[first])
                )
        return distance, (levels / weights if graded else self.levels[:1]).astype(np.float32)


def box_around(points: Array, reach: float, pixel: Array) -> Window:
    (top, left), (bottom, right) = (
        np.floor(corner / pixel).astype(int).tolist()
        for corner in (points.min(0) - reach, points.max(0) + reach)
    )
    return Window(top, left, bottom + 1 - top, right + 1 - left)


def repeats(window: Window, box: Window, shape: Shape, wraps: tuple[bool, bool]) -> Iterator[Window]:
    """`window`, moved by whole periods to wherever it may meet `box`."""
    shifts = (
        range(-((stop - low) // period), (high - start) // period + 1) if wrapped else range(1)
        for start, stop, low, high, period, wrapped in (
            (window.top, window.bottom, box.top, box.bottom, shape[0], wraps[0]),
            (window.left, window.right, box.left, box.right, shape[1], wraps[1]),
        )
    )
    return (window.moved(down * shape[0], across * shape[1]) for down, across in product(*shifts))


def _evenly(path: Array, spacing: float) -> Array:
    """Nodes about `spacing` apart, with the corners rounded."""
    lengths = np.r_[0, np.cumsum(np.hypot(*np.diff(path, axis=0).T))]
    places = np.linspace(0, lengths[-1], min(_MOST_NODES, math.ceil(lengths[-1] / spacing) + 1))
    nodes = np.stack([np.interp(places, lengths, part) for part in path.T], 1)
    for _ in range(8):
        nodes[1:-1] = (nodes[:-2] + 2 * nodes[1:-1] + nodes[2:]) / 4
    return nodes
