"""Graded roads: smooth curves that keep to a greatest grade, and bridge the water instead of damming it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array
from ...base.plane import Window
from ...base.progress import Notify
from ..grid import Grid, Shape, ramp
from ..stage import Area, Water
from ..strokes import Stroke
from .carving import shared_count
from .tools import Cut, box_around, repeats

GRADE = 0.12
"""The default greatest grade, as rise over run."""

_MARGIN = 0.96  # of that grade, so that rounding and resampling do not exceed it
_SPACING = 5.0  # metres between nodes, on a road that is no wider
_MOST_NODES = 4096
_EVENING = 25.0  # the sigma, in metres along the road, of the ground that it follows
_VERTICAL_CURVE = 10.0  # the sigma that rounds its crests and dips
_CLEARANCE = 1.5  # metres from the water to a bridge's deck
_BANK = 0.65  # the slope of a cutting or an embankment at the road's edge
_STEEPENING = 30.0  # metres from the edge over which that slope grows by 2, so that it ends on any hillside
_GREAT_EARTHWORKS = 25.0  # metres
_SHOULDER = 2.0  # metres


@dataclass(frozen=True, eq=False)
class RoadLine:
    points: Array  # [n, 3]: metres east and south of the top left corner, and the height of the surface
    width: float  # metres
    bridges: Array  # bool [n]: over water. The height map holds the river's bed there, and not the deck

    def scaled(self, scale: tuple[float, float, float]) -> "RoadLine":
        return RoadLine(self.points * scale, self.width * (scale[0] + scale[1]) / 2, self.bridges)

    @staticmethod
    def of_cut(cut: Cut) -> "RoadLine":
        """The line of a road without a greatest grade."""
        return RoadLine(np.c_[cut.path[:, ::-1], cut.levels], 2 * cut.radius, np.zeros(len(cut.path), bool))


@dataclass(frozen=True, eq=False)
class _Road:
    stroke: Stroke
    line: RoadLine
    reaches: Array  # [n]: metres from each node past which nothing changes
    earthworks: float  # its deepest cutting or highest embankment, in metres

    @property
    def path(self) -> Array:
        """[n, 2]: south and east."""
        return self.line.points[:, 1::-1]

    def box(self, pixel: Array) -> Window:
        return box_around(self.path, float(self.reaches.max()) + 2 * pixel.max(), pixel)


@dataclass(frozen=True, eq=False)
class Roads:
    """They are laid after the water is solved, so no embankment dams a river."""

    grid: Grid
    roads: tuple[_Road, ...] = ()

    @property
    def lines(self) -> tuple[RoadLine, ...]:
        return tuple(road.line for road in self.roads)

    def with_strokes(self, strokes: Sequence[Stroke], water: Water) -> "Roads":
        roads = list(self.roads[: shared_count([road.stroke for road in self.roads], strokes)])
        for stroke in strokes[len(roads) :]:
            roads.append(_laid(stroke, self.grid, water, roads))
        return replace(self, roads=tuple(roads))

    def tell_of_earthworks(self, notify: Notify) -> None:
        for number, road in enumerate(self.roads, 1):
            if road.earthworks > _GREAT_EARTHWORKS:
                notify(
                    f"Road {number} needs a cutting or an embankment of {road.earthworks:.0f} m to keep to "
                    f"its grade of {road.stroke.grade:.0%}. Add bends that climb gently, or raise the grade."
                )

    def changed_from(self, old: "Roads", shape: Shape) -> list[Window]:
        pixel = np.divide(self.grid.metres, shape)
        return [road.box(pixel) for road in {*self.roads} ^ {*old.roads}]

    def apply(self, area: Area) -> None:
        pixel = np.divide(self.grid.metres, area.shape)
        for road in self.roads:
            box = road.box(pixel)
            for moved in repeats(area.window, box, area.shape, self.grid.wraps):
                if part := moved.overlap(box):
                    _grade(road, area, part, part.within(moved), pixel)


def _laid(stroke: Stroke, grid: Grid, water: Water, earlier: Sequence[_Road]) -> _Road:
    plain = Cut.plain(stroke, grid)
    path = _curve(plain.path, max(_SPACING, plain.radius))
    along = np.r_[0, np.cumsum(np.hypot(*np.diff(path, axis=0).T))]
    step = max(float(along[-1]) / (len(path) - 1), 1e-6)
    ground, surface = grid.under(water.after, path), water.levels_at(path)
    climb = _MARGIN * stroke.grade * along

    wanted = _evened(np.maximum(ground, surface), _EVENING / step)
    # Halfway between cutting alone and filling alone.
    levels = (_above(wanted, climb) - _above(-wanted, climb)) / 2
    junctions = _junctions(path, step, earlier)
    least = np.fmax(surface + _CLEARANCE, junctions)
    levels = np.minimum(levels, -_above(np.nan_to_num(-junctions, nan=-np.inf), climb))
    levels = _evened(np.maximum(levels, _above(least, climb)), _VERTICAL_CURVE / step)

    # Where the bank has risen by as much as the ground may differ from the road, on a hillside of 50 degrees.
    rise, excess = np.abs(ground - levels) + 2 * grid.cell + plain.radius, 1.2 - _BANK
    reaches = plain.radius + _STEEPENING / 2 * (excess + np.sqrt(excess**2 + 4 * rise / _STEEPENING))
    line = RoadLine(np.c_[path[:, ::-1], levels], 2 * plain.radius, surface > -np.inf)
    return _Road(stroke, line, reaches, float(np.abs(np.maximum(ground, surface) - levels).max()))


def _curve(points: Array, spacing: float) -> Array:
    """Evenly spaced nodes of a smooth curve through `points`: a cubic Hermite spline by chord length."""
    points = points[np.r_[True, np.hypot(*np.diff(points, axis=0).T) > 1e-3]]
    if len(points) == 1:
        return np.repeat(points, 2, 0)
    chords = np.diff(points, axis=0)
    lengths = np.hypot(*chords.T)[:, None]
    directions = chords / lengths
    tangents = np.concatenate([directions[:1], directions[:-1] + directions[1:], directions[-1:]])
    tangents /= np.hypot(*tangents.T)[:, None] + 1e-9
    t = np.linspace(0, 1, max(2, 8192 // len(chords)), endpoint=False)[:, None, None]
    bends = lengths * t * (1 - t) * ((1 - t) * tangents[:-1] - t * tangents[1:])
    fine = (points[:-1] + chords * t * t * (3 - 2 * t) + bends).transpose(1, 0, 2).reshape(-1, 2)
    fine = np.concatenate([fine, points[-1:]])
    along = np.r_[0, np.cumsum(np.hypot(*np.diff(fine, axis=0).T))]
    places = np.linspace(0, along[-1], min(_MOST_NODES, math.ceil(along[-1] / spacing) + 1))
    return np.stack([np.interp(places, along, part) for part in fine.T], 1)


def _above(heights: Array, climb: Array) -> Array:
    """The lowest profile on or above `heights` that changes no faster than `climb` does."""
    forwards = np.maximum.accumulate(heights + climb) - climb
    return np.maximum(forwards, np.maximum.accumulate((heights - climb)[::-1])[::-1] + climb)


def _evened(heights: Array, sigma: float) -> Array:
    """A Gaussian of `sigma` nodes, which makes no slope steeper."""
    reach = min(math.ceil(3 * sigma), len(heights))
    bell = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    return np.convolve(np.pad(heights, reach, "edge"), bell / bell.sum(), "valid")


def _junctions(path: Array, step: float, earlier: Sequence[_Road]) -> Array:
    """The height of the earlier road that each node lies on, or NaN."""
    heights = np.full(len(path), np.nan)
    for road in earlier:
        for start in range(0, len(path), 256):
            distances = np.hypot(*(path[start : start + 256, None] - road.path).transpose(2, 0, 1))
            meets = np.flatnonzero(distances.min(1) < road.line.width / 2 + step)
            heights[start + meets] = road.line.points[distances[meets].argmin(1), 2]
    return heights


def _grade(road: _Road, area: Area, part: Window, where: tuple[slice, slice], pixel: Array) -> None:
    """Shape the pixels `part`, which lie at `where` in the area."""
    size = float(pixel.max())
    radius = max(road.line.width / 2, 0.75 * size)  # a narrower road would break into dots
    land, path, levels = area.heights[where], road.path, road.line.points[:, 2]
    nearest, deck = np.full(land.shape, np.inf, np.float32), np.zeros_like(land)
    lowest, highest = -nearest, nearest.copy()
    reaches = np.maximum(road.reaches[:-1], road.reaches[1:]) + 2 * size
    corner, extent = np.array([part.top, part.left]) * pixel, np.array([part.height, part.width]) * pixel
    margins = (reaches + np.hypot(*np.diff(path, axis=0).T))[:, None]
    for first in np.flatnonzero((np.abs(path[:-1] - corner - extent / 2) < extent / 2 + margins).all(1)):
        if not (near := box_around(path[first : first + 2], reaches[first], pixel).overlap(part)):
            continue
        inside, (down, across) = near.within(part), (path[first + 1] - path[first]).tolist()
        y, x = (
            (centres * side - origin).astype(np.float32)
            for centres, side, origin in zip(near.centres(1), pixel, path[first], strict=True)
        )
        length = max(down * down + across * across, 1e-9)
        along = (y[:, None] * (down / length) + x * (across / length)).clip(0, 1)
        distance = np.hypot(y[:, None] - along * down, x - along * across)
        level = float(levels[first]) + along * float(levels[first + 1] - levels[first])
        aside = (distance - np.float32(radius)).clip(0)
        slack = aside * (_BANK + aside / _STEEPENING) + road.stroke.grade * distance
        np.maximum(lowest[inside], level - slack, out=lowest[inside])
        np.minimum(highest[inside], level + slack, out=highest[inside])
        np.copyto(deck[inside], level, where=distance < nearest[inside])
        np.minimum(nearest[inside], distance, out=nearest[inside])
    nearest = np.minimum(nearest, np.float32(1e9))
    graded = np.minimum(np.maximum(land, lowest), highest)
    graded += (deck - graded) * ramp(nearest, radius + max(_SHOULDER, size), radius)
    land += (graded - land) * (1 if area.beds is None else 1 - area.beds.open[where])
    area.road[where] = np.maximum(area.road[where], ramp(nearest, radius + size / 2, radius - size / 2))
