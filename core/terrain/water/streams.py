"""Rivers as smooth lines with a level and a width, and the fields from which any raster draws their beds."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...base.streams import TerrainStream
from ..fractal import fractal
from ..grid import Grid, ramp
from ..stage import Survey
from .lines import around_line, smoothed_line
from .routing import Routes

REACH = 5.0  # cells from a river's edge within which its fields are known

_SHARE = 0.012  # of the map: what a river drains where it begins, at the usual density
_DENSITY = 10.0  # how many times less that is at the highest density, and more at the lowest
_LEAST_AREA = 15_000.0  # square metres, likewise
_TORRENT = 0.07  # a steeper stream must drain more, by the square of its gradient, before it shows as water
_SPRING = 5  # what a drawn river starts with, in units of the first
_WIDTH = (7.5, 0.4)  # metres for a square kilometre drained, and the power (Leopold and Maddock 1953)
_LEAST_WIDTH = 2.4
_MOST_HALF = 6.0  # cells
_FREEBOARD = (0.3, 0.04)  # from the water up to the ground around it: metres, and a share of the width
_MOUTH = 0.08  # the gradient at which a river cuts down through a sea cliff
_NOTCH = 3.0  # cells that it cuts down at most
_SMOOTHING = 12  # rounds, which take the steps between cells out of a river's line
_MEANDER = (11.0, 1.1)  # cells across a bend on level ground, and the spread of the line's shift


@dataclass(frozen=True, eq=False)
class Streams:
    """Each node is a cell of the grid. Places are complex numbers, y + ix, in cells."""

    cells: Array
    routes: Routes  # among the nodes
    shifts: Array  # of the line from each cell's middle
    courses: Array  # to the next node
    levels: Array  # of the water, which never rises downstream
    halves: Array  # of the width, in cells


def find_streams(
    survey: Survey,
    routes: Routes,
    heights: Array,
    still: Array,
    drained: Array,
    springs: Sequence[tuple[int, int]],
) -> Streams:
    """`still` is the level of lakes and sea, and -inf elsewhere. `drained` counts cells."""
    grid, density = survey.grid, survey.options.rivers
    assert density is not None
    least = max(_SHARE * heights.size, _LEAST_AREA / grid.cell**2) * _DENSITY ** (1 - 2 * density)
    drawn = np.zeros_like(heights)
    if springs:
        drawn[*np.transpose(springs)] = _SPRING * _SHARE * heights.size
        drawn = routes.flow_accumulation(drawn)
    surface = np.maximum(heights, still)

    cells = np.flatnonzero(((drained >= least) & (density > 0)) | (drawn > 0))
    falls = _falls(routes.among(cells), surface.take(cells)) / grid.cell
    begins = (drained.take(cells) >= least * np.maximum(falls / _TORRENT, 1) ** 2) | (drawn.take(cells) > 0)
    flowing = routes.among(cells).flow_accumulation(begins)
    kept = flowing > 0
    cells, falls, flowing = cells[kept], falls[kept], flowing[kept]
    network = routes.among(cells)

    area = (drained + drawn).take(cells) * grid.cell**2 / 1e6
    widths = np.maximum(_WIDTH[0] * area ** _WIDTH[1] * (0.4 + 0.6 * ramp(flowing, 0, 30)), _LEAST_WIDTH)
    lakes = still.take(cells)
    levels = np.where(lakes > -np.inf, lakes, surface.take(cells) - _FREEBOARD[0] - _FREEBOARD[1] * widths)
    if survey.sea > -np.inf:
        from_sea = network.summed_downstream(np.full(len(cells), 1.2 * grid.cell))
        notch = (levels - survey.sea - _MOUTH * from_sea).clip(0, _NOTCH * grid.cell * survey.freedom)
        reaches_sea = (lakes[network.outlets] == np.float32(survey.sea)) & (
            network.filled(lakes) <= survey.sea
        )
        levels = levels - notch * reaches_sea * ramp(from_sea, 60 * grid.cell, 20 * grid.cell)
    levels = network.breached(levels)
    above = network.main_tributaries(area)
    for _ in range(_SMOOTHING):
        levels = np.minimum(levels, (levels[network.into] + 2 * levels + levels[above]) / 4)
    levels = np.maximum(network.breached(levels), network.filled(lakes))
    shifts, courses = _line(
        survey, cells, network, above, ramp(falls, _TORRENT, 0.2 * _TORRENT) * survey.freedom
    )
    return Streams(cells, network, shifts, courses, levels, np.minimum(widths / (2 * grid.cell), _MOST_HALF))


def _falls(network: Routes, heights: Array) -> Array:
    """Metres from node to node, over the next 16."""
    ahead = network.into
    for _ in range(4):
        ahead = ahead[ahead]
    return (heights - heights[ahead]).clip(0) / (16 * 1.2)


def _line(survey: Survey, cells: Array, network: Routes, above: Array, winding: Array) -> tuple[Array, Array]:
    grid, into, nodes = survey.grid, network.into, np.arange(len(cells))
    steps, shifts = smoothed_line(cells, grid.shape, into, above, _SMOOTHING)
    for _ in range(_SMOOTHING):
        winding = (winding[into] + winding + winding[above]) / 3
    down, across = (
        fractal(grid, survey.seed, stream, _MEANDER[0], octaves=1).take(cells)
        for stream in (TerrainStream.MEANDER_DOWN, TerrainStream.MEANDER_ACROSS)
    )
    shifts += _MEANDER[1] * winding * (down + 1j * across)
    # A river runs on past its last cell, so that it leaves the map at full width.
    return shifts, np.where(into == nodes, 2 * steps[above], steps + shifts[into] - shifts)


def nearest_stream(grid: Grid, streams: Streams) -> Array:
    """For each cell: the way down and across to the nearest line, its length, and the half width and level
    there.

    The way is linear near a line, so interpolating it draws rivers that are thinner than a cell.
    The level is NaN beyond `REACH`.
    """
    rows, columns = grid.shape
    fields = np.zeros((5, rows * columns), np.float32)
    fields[2], fields[4] = REACH, np.nan
    radii = streams.halves + REACH + np.abs(streams.shifts) + 1.5
    for near, there, way, along in around_line(grid, streams.cells, streams.shifts, streams.courses, radii):
        half, level = (
            values[near] + along * (values[streams.routes.into[near]] - values[near])
            for values in (streams.halves, streams.levels)
        )
        half = np.minimum(half, 1.2 * streams.halves[near])  # a brook does not swell where it meets a river
        nearer = np.abs(way) - half < fields[2, there] - fields[3, there]
        fields[:, there[nearer]] = np.stack([way.real, way.imag, np.abs(way), half, level])[:, nearer]
    return fields.reshape(5, rows, columns)
