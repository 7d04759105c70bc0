"""Random guides for the lands that keep to their sketch. Each is [rows, columns] in 0..1."""

from dataclasses import replace

import numpy as np

from ...base.arrays import Array
from ...base.streams import TerrainStream
from ..fractal import fractal
from ..grid import Grid, Shape, ramp
from ..water.routing import edges, route

_CELLS = (48, 256)  # the least and most along a guide
_RIM = 0.12  # of a basin that is cut off on each side, since its edge is a ridge
_ROUNDS = 7
_OPEN = 10  # per cent of the edge that rivers leave by


def mountains(seed: int, extent: Shape, wraps: tuple[bool, bool]) -> Array:
    heights = _basin(_grid(extent, wraps, least=60, cell=11), seed, concavity=0.45, hillside=3, slump=0.6)
    # Summits are brought nearer to one height, or one massif would leave the rest of the map low.
    return _unit(np.tanh(heights / (1.3 * np.quantile(heights, 0.97))))


def hills(seed: int, extent: Shape, wraps: tuple[bool, bool]) -> Array:
    return _basin(_grid(extent, wraps, cell=2), seed, concavity=0.56, hillside=14, slump=0.8)


def island(seed: int, extent: Shape, wraps: tuple[bool, bool]) -> Array:
    """Highlands and a coastal plain, with bays and headlands, and black all round."""
    grid = _grid(extent, wraps, least=128)
    y, x = (
        2 * (lines + 0.5) / count - 1 for lines, count in zip(grid.cells.indices(), grid.shape, strict=True)
    )
    outline = fractal(grid, seed, TerrainStream.OUTLINE, max(grid.shape) / 4.5, gain=0.5)
    radius = np.hypot(y, x)
    inland = 1 - radius + 0.17 * outline.clip(-2, 2) - 0.6 * ramp(radius, 0.72, 1.08)
    sea = inland <= np.quantile(inland, 0.62)
    uplift = np.exp(0.75 * fractal(grid, seed, TerrainStream.UPLIFT, max(grid.shape) / 3.5, octaves=2))
    uplift *= 0.25 + ramp(inland, float(inland[~sea].min()), float(inland.max()))
    heights = _steady(
        grid, seed, inland.astype(np.float32), uplift, sea, concavity=0.45, hillside=8, slump=0.6
    )
    return np.maximum(_unit(heights) * ~sea, 0.06 * grid.blurred(~sea, 0.7)).astype(np.float32)


def mesas(seed: int, extent: Shape, wraps: tuple[bool, bool]) -> Array:
    """Tablelands and buttes over a plain that falls gently to its washes."""
    grid = _grid(extent, wraps, least=128)
    plain = _basin(grid, seed, concavity=0.5, hillside=8, slump=0.7)
    # Rock is left standing between the washes, so that none is dammed.
    divides = plain - grid.blurred(grid.eroded(plain, 10), 6)
    rock = 0.7 * fractal(grid, seed, TerrainStream.OUTLINE, 34, gain=0.4) + divides / divides.std()
    rock = grid.blurred(rock, 1.2)
    foot, rim, step, summit = np.quantile(rock, [0.42, 0.76, 0.86, 0.94]).tolist()
    tables = 0.55 * ((rock - foot) / (rim - foot)).clip(0, 1) ** 1.4 + 0.33 * ramp(rock, step, summit)
    return _unit(0.16 * plain * (1 - tables) + tables)


def _grid(extent: Shape, wraps: tuple[bool, bool], least: int = _CELLS[0], cell: float = 3.5) -> Grid:
    """`cell` is in the network's pixels."""
    longer = np.clip(max(extent) / cell, least, _CELLS[1])
    rows, columns = (max(8, round(longer * pixels / max(extent))) for pixels in extent)
    return Grid((rows, columns), (rows, columns), wraps, 0)


def _unit(heights: Array) -> Array:
    return ((heights - heights.min()) / np.ptp(heights)).astype(np.float32)


def _basin(grid: Grid, seed: int, concavity: float, hillside: float, slump: float) -> Array:
    """Land that drains through the lowest part of its edge."""
    tile = grid.cells
    down, across = (
        0 if wraps else round(_RIM * count) for count, wraps in zip(grid.shape, grid.wraps, strict=True)
    )
    grid = replace(grid, shape=(tile.height + 2 * down, tile.width + 2 * across))
    start, rim = (
        fractal(grid, seed, TerrainStream.BASIN, max(grid.shape) / 2.5, gain=0.55),
        edges(grid, grid.shape),
    )
    outlets = rim & (start <= np.percentile(start[rim], _OPEN)) if rim.any() else start == start.min()
    uplift = np.exp(0.3 * fractal(grid, seed, TerrainStream.UPLIFT, max(grid.shape) / 3, octaves=2))
    return _unit(
        _steady(grid, seed, start, uplift, outlets, concavity, hillside, slump)[
            tile.moved(down, across).within(grid.cells)
        ]
    )


def _steady(
    grid: Grid,
    seed: int,
    heights: Array,
    uplift: Array,
    outlets: Array,
    concavity: float,
    hillside: float,
    slump: float,
) -> Array:
    """Land that rises as fast as its streams cut down, so that slopes fall with the area drained (Flint's
    law).

    `concavity` is the power of that law. It begins below a `hillside` of that many cells, and `slump` is the
    sigma by which soil rounds the land.
    """
    uplift = uplift * np.exp(0.2 * fractal(grid, seed, TerrainStream.HARDNESS, 7))
    for number in range(_ROUNDS):
        routes = route(grid, heights, -np.inf, seed + number // 3, outlets)
        drained = routes.flow_accumulation(np.ones_like(heights))
        steady = routes.summed_downstream(uplift * (drained + hillside) ** -concavity)
        heights = grid.blurred((heights + steady) / 2 if number else steady, slump)
    return heights
