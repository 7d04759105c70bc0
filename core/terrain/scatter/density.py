"""How dense each kind is, from its habitat and its rule, in fixed blocks of the survey grid."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...base.errors import unknown
from ...base.grids import interpolated
from ...base.plane import Window
from ...base.streams import TerrainStream
from ...maps.kinds import LAYER_ROLES
from ...readers.pictures import read_picture
from ..fractal import noise_on
from ..grid import ramp
from ..layers.site import Site
from ..terrain import Terrain
from .habitat import Habitat
from .rules import GROUND_COVER, LIMITS, ScatterRule

_BLOCK = 320  # cells along its side, at most
_BLOCKS_KEPT = 24
_STAND_METRES, _CLUMP_METRES = 170.0, 26.0  # across the patches of each noise
_SHORE_METRES = 0.15  # ground that is less than this above the water counts as wet
_VERGE_METRES = 2.0  # kept clear beside a road
_SLOPE_EDGE, _HEIGHT_EDGE = 5.0, 10.0  # degrees and metres within a rule's limits over which it fades
_NEW_KIND_DENSITY = 0.25
_INNER = (slice(1, -1), slice(1, -1))


@dataclass(frozen=True, eq=False)
class Block:
    """Its arrays have a margin of one cell."""

    densities: Array  # [kinds, rows, columns], 0 to 1
    height: Array  # metres
    vigour: Array  # of trees, 0 to 1


class DensityField:
    def __init__(self, terrain: Terrain, rules: Sequence[ScatterRule]) -> None:
        self._terrain = terrain
        self._rules = rules
        self._grid = terrain.grid
        self._layer_names = [str(layer.name) for layer in terrain.layers]
        for rule in rules:
            if rule.layer is not None and rule.layer not in self._layer_names:
                raise unknown("layer", rule.layer, self._layer_names)
        self._masks = {rule.kind: _read_mask(Path(rule.mask).expanduser()) for rule in rules if rule.mask}
        # Now, since maps that are made after the survey reuse it, and differ by rounding from those before.
        _ = terrain.editor.ground
        self._roads = self._road_cells()
        self._kept: dict[Window, Block] = {}

    def blocks_under(self, cells: Window) -> Iterator[Window]:
        """They divide the tile evenly, so that none reaches the land beyond it, which is slow to make."""
        rows = _spans(cells.top, cells.bottom, self._grid.shape[0])
        columns = _spans(cells.left, cells.right, self._grid.shape[1])
        return (Window(top, left, height, width) for (top, height), (left, width) in product(rows, columns))

    def block(self, cells: Window) -> Block:
        top, left = (
            start % count if wraps else start
            for start, count, wraps in zip(
                (cells.top, cells.left), self._grid.shape, self._grid.wraps, strict=True
            )
        )
        cells = Window(top, left, cells.height, cells.width)
        if cells not in self._kept:
            if len(self._kept) == _BLOCKS_KEPT:
                del self._kept[next(iter(self._kept))]
            self._kept[cells] = self._make(cells.grown(1))
        return self._kept[cells]

    def _make(self, cells: Window) -> Block:
        terrain = self._terrain
        site = terrain.site(cells.grown(1))
        weights = terrain.weights(site)
        habitat = Habitat(
            site,
            dict(zip(LAYER_ROLES, weights, strict=False)),
            stands=_noise(site, _STAND_METRES, TerrainStream.SCATTER),
            clumps=_noise(site, _CLUMP_METRES, TerrainStream.SCATTER + 1),
            plants=terrain.land.plants,
            lowest=terrain.measures.span[0] if terrain.sea is None else terrain.sea,
            tree_line=terrain.tree_line,
            has_woods=terrain.land.sketched,
        )
        natural = habitat.densities()
        taken = (site.depth > -_SHORE_METRES) | (site.cleared > 0.05)
        free = ~(_dilated(taken) | self._beside_roads(cells))
        cover_free = (site.depth[_INNER] < 0) * (1 - site.road[_INNER])
        densities = np.empty((len(self._rules), cells.height, cells.width), np.float32)
        for plane, rule in zip(densities, self._rules, strict=True):
            if rule.layer is not None:
                base = weights[self._layer_names.index(rule.layer)]
            elif rule.kind in natural:
                base = natural[rule.kind]
            else:
                base = _NEW_KIND_DENSITY * (weights[0] + habitat.layers.get("forest_floor", 0))
            plane[:] = self._painted(rule, cells, _limited(rule, site, base)[_INNER])
            plane *= min(1, rule.density or 0) * (cover_free if rule.kind in GROUND_COVER else free)
        return Block(densities.clip(0, 1), site.height[_INNER], habitat.vigour[_INNER])

    def _painted(self, rule: ScatterRule, cells: Window, density: Array) -> Array:
        mask = self._masks.get(rule.kind)
        if mask is None:
            return density
        rows, columns = (
            centres / count * pixels - 0.5
            for centres, count, pixels in zip(cells.centres(1), self._grid.shape, mask.shape, strict=True)
        )
        paint = 2 * interpolated(mask, rows, columns) - 1
        paint = np.sign(paint) * ramp(np.abs(paint), 0.02, 1)  # 8 bits have no exact middle grey
        return density + paint * np.where(paint < 0, density, 1 - density)

    def _road_cells(self) -> Array | None:
        """A mask of the tile's cells that a road touches. One narrower than a cell may miss their middles."""
        terrain, grid = self._terrain, self._grid
        roads = terrain.roads
        if not roads:
            return None
        metres = (terrain.tile.height * terrain.metres_per_row, terrain.tile.width * terrain.metres_per_pixel)
        touched = np.zeros(grid.shape, bool)
        for road in roads:
            for angle in np.arange(8) * math.pi / 4:
                offset = (road.width / 2 + _VERGE_METRES) * np.array([math.sin(angle), math.cos(angle)])
                cells = np.floor((road.points[:, 1::-1] + offset) / metres * grid.shape).astype(int)
                touched[tuple(cells.clip(0, np.array(grid.shape) - 1).T)] = True
        return touched

    def _beside_roads(self, cells: Window) -> Array:
        if self._roads is None:
            return np.zeros((cells.height, cells.width), bool)
        rows, columns = (
            index.clip(0, count - 1) for index, count in zip(cells.indices(), self._grid.shape, strict=True)
        )
        return self._roads[rows, columns]


def _spans(start: int, stop: int, tile: int) -> list[tuple[int, int]]:
    """Along one axis, the start and length of each block that overlaps those cells."""
    count = -(-tile // _BLOCK)
    numbers = range(start * count // tile - 1, stop * count // tile + 2)
    edges = ((number * tile // count, (number + 1) * tile // count) for number in numbers)
    return [(first, last - first) for first, last in edges if last > start and first < stop]


def _noise(site: Site, metres: float, stream: int) -> Array:
    grid = site.survey.grid
    return noise_on(
        grid, site.survey.seed, stream, 2, max(1.5, metres / grid.cell), site.window, site.shape, 1.1
    )


def _read_mask(path: Path) -> Array:
    """[rows, columns] in 0..1. What is transparent is middle grey, and so changes nothing."""
    picture = np.nan_to_num(read_picture(path, colour=False), nan=0.5).clip(0, 1)
    grey = picture[..., :3].mean(2)
    return 0.5 + (grey - 0.5) * picture[..., 3] if picture.shape[2] == 4 else grey


def _limited(rule: ScatterRule, site: Site, density: Array) -> Array:
    """`density` within the rule's slopes and heights, and drawn to its moisture."""
    for values, limits, edge, ends in (
        (site.slope, rule.slope, _SLOPE_EDGE, LIMITS["slope"]),
        (site.height, rule.height, _HEIGHT_EDGE, LIMITS["height"]),
    ):
        low, high = limits or ends
        edge = min(edge, (high - low) / 4 + 1e-3)
        if low > ends[0]:
            density = density * ramp(values, low, low + edge)
        if high < ends[1]:
            density = density * ramp(values, high, high - edge)
    if rule.moisture:
        shunned = ramp(site.moisture, 0.65, 0.35) if rule.moisture > 0 else ramp(site.moisture, 0.35, 0.65)
        density = density * (1 - abs(rule.moisture) * shunned)
    return density


def _dilated(mask: Array) -> Array:
    """Whether any of the 3 x 3 cells around each is set. The margin of one cell is dropped."""
    rows = mask[:-2] | mask[1:-1] | mask[2:]
    return rows[:, :-2] | rows[:, 1:-1] | rows[:, 2:]
