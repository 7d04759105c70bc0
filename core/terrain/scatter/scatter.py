"""`Scatter`: one candidate in each cell of a hashed grid, which is kept by the density at its place.

The land is read on its survey grid, in fixed blocks. So a point depends on neither the size of the maps
nor the window that asks for it, and memory does not grow with the area.
"""

import math
import zlib
from collections.abc import Iterator, Sequence

import numpy as np

from ...base.arrays import Array, Maps
from ...base.errors import TexganError
from ...base.grids import interpolated, sampled
from ...base.plane import Window
from ...base.streams import TerrainStream
from ...inference.field.noise import NOISE_MEAN, noise_at
from ..terrain import Terrain
from .density import DensityField
from .rules import GROUND_COVER, ScatterRule, rules_of

POINT = np.dtype([("kind", "u1"), ("x", "f8"), ("y", "f8"), ("z", "f4"), ("turn", "f4"), ("size", "f4")])
"""`kind` indexes `Scatter.kinds`. x and y are metres east and south of the tile's top left corner."""

_CANDIDATES_AT_ONCE = 1 << 17
_USUAL_ACROSS = 900  # a wider land spreads its candidates out, unless a rule gives their spacing
_MOST_ACROSS = 20_000
_JITTER = 0.85  # of its cell, so that neighbours never coincide
_SIZE_SKEW = {"rock": 3.5, "shrub": 1.5}  # most are small
_TREES = ("conifer", "broadleaf")


class Scatter:
    """The plants and rocks of a terrain as it stands. After an edit, make a new one."""

    def __init__(self, terrain: Terrain, rules: Sequence[ScatterRule] = ()) -> None:
        self.rules = rules_of(rules)
        self.kinds = tuple(rule.kind for rule in self.rules)
        self._terrain = terrain
        self._grid = grid = terrain.grid
        self._cells_per_pixel = (grid.shape[0] / terrain.tile.height, grid.shape[1] / terrain.tile.width)
        spaced = {rule.kind for rule in rules if rule.spacing}
        self._lattices = {
            number: self._lattice(rule, rule.kind in spaced)
            for number, rule in enumerate(self.rules)
            if rule.kind not in GROUND_COVER and rule.density
        }
        self._field = DensityField(terrain, self.rules)

    def points(self, window: Window | None = None) -> Iterator[Array]:
        """Arrays of `POINT`, for a window of the maps' pixels, by default the tile."""
        terrain = self._terrain
        window = window or terrain.tile
        west, east = (pixel * terrain.metres_per_pixel for pixel in (window.left, window.right))
        north, south = (pixel * terrain.metres_per_row for pixel in (window.top, window.bottom))
        for cells in self._blocks_under(window):
            for number in self._lattices:
                for found in self._block_points(cells, number):
                    x, y = found["x"], found["y"]
                    yield found[(west <= x) & (x < east) & (north <= y) & (y < south)]

    def densities(self, window: Window) -> Maps:
        """Each kind's density, 0 to 1, on a window of the maps' pixels."""
        values = np.empty((len(self.kinds), window.height, window.width), np.float32)
        rows, columns = (
            one * ratio for one, ratio in zip(window.centres(1), self._cells_per_pixel, strict=True)
        )
        for cells in self._blocks_under(window):
            down = slice(*np.searchsorted(rows, (cells.top, cells.bottom)))
            across = slice(*np.searchsorted(columns, (cells.left, cells.right)))
            held = self._field.block(cells).densities
            values[:, down, across] = interpolated(
                held, rows[down] - cells.top + 0.5, columns[across] - cells.left + 0.5
            )
        return dict(zip(self.kinds, values[..., None], strict=True))

    def _blocks_under(self, window: Window) -> Iterator[Window]:
        (rows, columns), tile = self._grid.shape, self._terrain.tile
        top, left = window.top * rows // tile.height, window.left * columns // tile.width
        bottom, right = -(-window.bottom * rows // tile.height), -(-window.right * columns // tile.width)
        return self._field.blocks_under(Window(top, left, bottom - top, right - left))

    def _lattice(self, rule: ScatterRule, exact: bool) -> tuple[int, int]:
        """The rows and columns of candidates on the tile. The rows are even, so that staggered ones wrap."""
        length, width = self._grid.metres
        spacing = rule.spacing or 1
        if not exact:
            spacing = max(spacing, max(length, width) / _USUAL_ACROSS)
        spacing /= math.sqrt(max(1, rule.density or 0))
        if max(length, width) / spacing > _MOST_ACROSS:
            raise TexganError(
                f"A spacing of {rule.spacing:g} m puts over {_MOST_ACROSS} of {rule.kind} in a row. "
                "Give a larger spacing."
            )
        return 2 * max(1, round(length / spacing / 2)), max(1, round(width / spacing))

    def _block_points(self, cells: Window, number: int) -> Iterator[Array]:
        """Those of one kind that lie in a block."""
        rule, density = self.rules[number], self._field.block(cells).densities[number, 1:-1, 1:-1]
        if not density.any():
            return
        counts = self._lattices[number]
        down, across = (total / count for total, count in zip(self._grid.shape, counts, strict=True))
        top, left = math.floor(cells.top / down), math.floor(cells.left / across) - 1
        lattice = Window(
            top, left, math.ceil(cells.bottom / down) - top, math.ceil(cells.right / across) - left
        )
        seed = self._terrain.seed ^ (rule.seed or 0)
        stream = TerrainStream.SCATTER + 100 + zlib.crc32(rule.kind.encode()) % 9000
        for strip in lattice.chunks(max(1, _CANDIDATES_AT_ONCE // lattice.width), lattice.width):
            rows, columns = strip.indices()
            wrapped = (
                index % count if wraps else index
                for index, count, wraps in zip((rows, columns), counts, self._grid.wraps, strict=True)
            )
            # Bytes 0 and 1 move a candidate, 2 and 3 keep it, 4 and 5 turn it, and 6 gives its size.
            random = noise_at(seed, stream, 8, *wrapped)
            shifts = 0.5 + (np.arange(256) - NOISE_MEAN) * (_JITTER / 255)
            y = (rows + shifts[random[..., 0]]) * down - cells.top
            x = (columns + rows % 2 / 2 + shifts[random[..., 1]]) * across - cells.left
            here = density[
                y.astype(np.intp).clip(0, cells.height - 1), x.astype(np.intp).clip(0, cells.width - 1)
            ]
            kept = random[..., 2] * np.float32(256) + random[..., 3] + 0.5 < here * 65536
            kept &= (y >= 0) & (y < cells.height) & (x >= 0) & (x < cells.width)
            yield self._placed(number, cells, y[kept], x[kept], random[kept])

    def _placed(self, number: int, cells: Window, y: Array, x: Array, random: Array) -> Array:
        """`y` and `x` are in cells from the block's corner."""
        rule, block, terrain = self.rules[number], self._field.block(cells), self._terrain
        down, across = self._cells_per_pixel
        points = np.empty(len(y), POINT)
        points["kind"] = number
        points["x"] = np.round((x + cells.left) / across * terrain.metres_per_pixel, 2)
        points["y"] = np.round((y + cells.top) / down * terrain.metres_per_row, 2)
        stretch = np.ptp(terrain.heights) / np.ptp(terrain.measures.heights)
        points["z"] = sampled(block.height, y + 0.5, x + 0.5) * stretch
        points["turn"] = (random[:, 4] * 256.0 + random[:, 5]) * 36000 // 65536 / 100
        share = (random[:, 6] / 255) ** _SIZE_SKEW.get(rule.kind, 0.8)
        if rule.kind in _TREES:
            share *= 0.15 + 0.85 * block.vigour[y.astype(np.intp) + 1, x.astype(np.intp) + 1]
        least, most = rule.size or (1, 1)
        points["size"] = np.round(least + (most - least) * share, 2)
        return points
