"""From a guide to the large forms of a land in metres, and to where the land has to stay as it was drawn."""

import math
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...base.plane import Window
from ...base.streams import TerrainStream
from ..fractal import fractal
from ..grid import Grid, Shape, ramp, resampled, steepness
from ..landforms.coast import drawn_coast
from .source import Setup

_MOST_CELLS = 512  # along a sketch
_MOST_PLACE = 4096  # pixels along a real place
_STEP = (0.025, 0.05)  # by how much a jump between a guide's pixels begins to be a cliff, and is one
_ABRUPT = (0.6, 0.8)  # the same, as shares of the jump: it has to exceed those two pixels away
_SITE = 0.012  # of the map: half the side of the smallest patch of flat paint that is kept flat
_FLAT = 1.5 / 255  # how much flat paint may vary
_WARP = 0.045  # of the map: how far outlines stray when the guide is not followed at all
_CALM = 0.05  # of the detail that flat paint keeps


@dataclass(frozen=True, eq=False)
class Sketch:
    grid: Grid
    heights: Array  # metres
    detail: Array  # 0..1: the share of the network's detail that each place gets
    erodible: Array  # 0..1
    painted: Array | None = None  # `heights` before the coast was shaped, if a person has painted them
    coast: Array | None = None  # metres from the coastline; negative at sea
    is_place: bool = False

    def on(self, window: Window, shape: Shape) -> Array:
        """The heights on any raster. A real place's are interpolated exactly, and a painting's smoothly."""
        sample = self.grid.sampled if self.is_place else self.grid.splined
        return sample(self.heights[None], window, shape)[0]

    def detail_on(self, window: Window, shape: Shape) -> Array:
        return _grid_of(self.detail.shape, self.grid).splined(self.detail[None], window, shape)[0]


def place_sketch(picture: Array, setup: Setup, grid: Grid) -> Sketch:
    """A real place keeps its own pixels. `picture` is [rows, columns] in 0..1."""
    (low, high), sea = setup.measures.span, setup.options.sea
    own = _grid_of(_within(picture.shape, _MOST_PLACE), grid)
    heights = np.float32(low) + np.float32(high - low) * _resized(picture, own)
    if sea is not None and (flooded := np.abs(heights - sea) < 0.01).any() and heights.min() > sea - 1:
        # A survey gives the sea's surface, and water needs a bed under it.
        heights -= flooded * (0.3 + 6 * own.blurred(flooded, 2) ** 4)
    # Level water and fields stay level.
    small = _grid_of(_within(picture.shape, _MOST_CELLS), grid)
    slopes = small.blurred(steepness(_resized(heights, small), small.cell), 1)
    rugged = _CALM + (1 - _CALM) * ramp(slopes, 0, 0.5 * float(slopes.mean()) + 1e-9)
    return Sketch(own, heights, rugged, rugged, is_place=True)


def painted_sketch(picture: Array, setup: Setup, grid: Grid, invented: bool) -> Sketch:
    """`picture` is [rows, columns] in 0..1."""
    own = _grid_of(_within(grid.shape, _MOST_CELLS), grid)
    if setup.measures.relief and np.ptp(picture):
        picture = (picture - picture.min()) / np.ptp(picture)
    if invented:
        values = _grid_of(picture.shape, grid).splined(picture[None], own.cells, own.shape)[0]
        flat = cliffs = np.zeros_like(values)
    else:
        values, cliffs = _enlarged_with_cliffs(picture, own)
        values, flat, cliffs = _warped(np.stack([values, _flat_paint(values, own), cliffs]), own, setup)
    heights = painted = values * np.float32(setup.measures.span[1])
    kept = np.maximum(flat, cliffs)
    erodible = 1 - np.maximum(kept, ramp(own.blurred(kept, max(1, _SITE * max(own.shape))), 0.02, 0.55))
    slopes = own.blurred(steepness(heights, own.cell) * (1 - cliffs), 2)
    usual = float(np.average(slopes, weights=erodible + 1e-6)) + 1e-9
    detail, coast = erodible * (0.7 + 0.3 * ramp(slopes, 0, usual)), None
    if setup.options.sea is not None:
        heights, coast = drawn_coast(
            own, heights, erodible, setup.options.sea, setup.measures.span[1], setup.seed
        )
        above = heights - max(setup.options.sea, 0)
        detail *= 0.15 + 0.85 * ramp(above, 0, 0.25 * setup.measures.span[1])
        erodible *= ramp(coast, -own.cell, own.cell)
    return Sketch(own, heights, _CALM + (1 - _CALM) * detail, erodible, None if invented else painted, coast)


def _grid_of(shape: tuple[int, ...], like: Grid) -> Grid:
    return Grid((shape[0], shape[1]), like.metres, like.wraps, 0, mirrors=True)


def _within(shape: tuple[int, ...], most: int) -> Shape:
    """`shape`, shrunk until its longer side is at most `most`."""
    share = min(1, most / max(shape))
    return max(2, round(shape[0] * share)), max(2, round(shape[1] * share))


def _resized(picture: Array, grid: Grid) -> Array:
    source, ratios = (
        _grid_of(picture.shape, grid),
        (len(picture) / grid.shape[0], picture.shape[1] / grid.shape[1]),
    )
    return resampled(lambda cells: source.taken(picture[None], cells), grid.cells, ratios)[0].astype(
        np.float32
    )


def _enlarged_with_cliffs(picture: Array, grid: Grid) -> tuple[Array, Array]:
    """The picture on `grid`, smooth but for its sharp steps, and the mask of those."""
    source = _grid_of(np.minimum(picture.shape, grid.shape).clip(2).tolist(), grid)
    picture = _resized(picture, source).clip(picture.min(), picture.max())
    low, high = source.eroded(picture, 2), source.dilated(picture, 2)
    steps = source.dilated(np.maximum(_steps(picture, source, 0), _steps(picture, source, 1)), 1)
    # The wide blur takes out the terraces of 8 bits, but only where it changes little.
    soft, wide = source.blurred(picture, 0.6), source.blurred(picture, 2)
    soft += (wide - soft).clip(-_FLAT / 2, _FLAT / 2)
    soft, low, high, steps = source.splined(np.stack([soft, low, high, steps]), grid.cells, grid.shape)
    half = min(0.5, 0.7 * source.shape[1] / grid.shape[1])
    sharp = low + (high - low) * ramp((soft - low) / (high - low + 1e-6), 0.5 - half, 0.5 + half)
    return soft + ramp(steps, 0, 0.6) * (sharp - soft), steps


def _steps(picture: Array, grid: Grid, axis: int) -> Array:
    """0..1 on both sides of each sharp step along `axis`. A steep slope or a sharp ridge is none."""
    jumps = np.diff(grid.padded(picture, 3, (axis,)).swapaxes(0, axis), axis=0)
    own, sign = np.abs(jumps[2:-2]), np.sign(jumps[2:-2])
    excess = own - np.maximum(sign * jumps[:-4], sign * jumps[4:]).clip(0)
    steps = ramp(excess, *_STEP) * ramp(excess / (own + 1e-6), *_ABRUPT)
    return np.maximum(steps[:-1], steps[1:]).swapaxes(0, axis)


def _flat_paint(values: Array, grid: Grid) -> Array:
    reach = max(2, round(_SITE * max(grid.shape)))
    level = grid.dilated(values, reach) - grid.eroded(values, reach) <= _FLAT
    # A single level spot, such as a saddle, is no site; and the square's corners are rounded.
    sites = grid.dilated(level * ramp(grid.blurred(level, reach / 2), 0.1, 0.3), reach)
    return ramp(grid.blurred(sites, reach / 4), 0.3, 0.7)


def _warped(fields: Array, grid: Grid, setup: Setup) -> Array:
    """A drawn outline is smoother than any land's. The map's own edges stay where they are."""
    longer, places = max(grid.shape), []
    spread = _WARP * longer * max(0.03, 1 - setup.options.follow)
    streams = (TerrainStream.WARP_DOWN, TerrainStream.WARP_ACROSS)
    for lines, count, wraps, stream in zip(
        grid.cells.indices(), grid.shape, grid.wraps, streams, strict=True
    ):
        centres = lines + 0.5
        room = math.inf if wraps else np.minimum(centres, count - centres) / 2
        shift = spread * fractal(grid, setup.seed, stream, longer / 9, gain=0.62)
        places.append(centres + np.clip(shift, -room, room))
    return grid.at(fields, *places).astype(np.float32)
