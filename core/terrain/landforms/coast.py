"""The coast of a sketched land: the sea bed, beaches in the bays, and cliffs at the headlands."""

from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array
from ...base.streams import TerrainStream
from ..fractal import fractal
from ..grid import Grid, ramp
from ..scale.measures import sea_depth
from ..smoothing import inpainted
from ..stage import Area, Survey

_BLACK = 0.02  # of the relief: paint this near the guide's background is sea
_DARK = 0.2  # a border that is lighter is no background
_REACH = 0.12  # of the map: the distance from the coast that is measured
_SHELF = 0.035  # of the map: from the coast to half the sea's depth
_CLIFF = (0.1, 7.0, 45.0)  # a sea cliff's height: a share of the relief, and the least and most metres
_PLAIN = (0.75, 0.2)  # how much the land behind a bay is lowered, and up to which share of the relief
_BEACH = (0.013, 16.0, 50.0)  # a beach's greatest width: a share of the map, and the least and most metres
_BERM = 1.8  # metres from the sea to the top of a beach
_BACKLAND = (2.6, 0.012)  # the least metres of the land behind it, and its least rise from the coast
_BACKSHORE = (0.3, 0.6)  # the slopes behind the shore between which a beach gives way to a cliff


def drawn_coast(
    grid: Grid, heights: Array, erodible: Array, sea: float, relief: float, seed: int
) -> tuple[Array, Array]:
    """A sketch's heights with a sea bed and coastal forms, and the signed distance to its coast in metres."""
    level = max(sea, 0.0)
    border = float(np.median(np.r_[heights[[0, -1]].ravel(), heights[:, [0, -1]].ravel()]))
    background = border if not level and border < _DARK * relief else 0.0
    shore = max(level, background + _BLACK * relief)
    coast = _signed_distance(grid, heights - np.float32(shore))
    above = (heights - shore).clip(0) * np.float32((relief - level) / max(relief - shore, 1e-6))

    headlands = fractal(grid, seed, TerrainStream.SEA_CLIFFS, max(grid.shape) / 6, gain=0.4, octaves=3)
    above *= 1 - _PLAIN[0] * erodible * ramp(headlands, 0.2, -0.7) * np.exp(-above / (_PLAIN[1] * relief))
    cliff = float(np.clip(_CLIFF[0] * relief, *_CLIFF[1:]))
    # Flat paint on land is not tilted. That of the sea must not count, or no coast would have a cliff.
    inland = coast > 3 * grid.cell
    free = grid.blurred(erodible * inland, 4) / (grid.blurred(inland, 4) + 1e-3)
    lift = (
        cliff
        * ramp(headlands, 0.1, 1)
        * np.maximum(erodible, ramp(free, 0.02, 0.25))
        * np.exp(-above / (2 * cliff))
    )
    above += lift * ramp(coast, -0.5 * grid.cell, 1.5 * grid.cell)
    offshore = (coast.clip(None, 0) / (_SHELF * max(grid.metres))) ** 2
    return (level + above - sea_depth(relief) * offshore / (1 + offshore)).astype(np.float32), coast


def _signed_distance(grid: Grid, values: Array) -> Array:
    """Metres to where `values` change their sign, up to `_REACH`."""
    reach = max(4, round(_REACH * max(grid.shape)))
    land = values > 0
    cells = np.where(land, _distance_to(grid, ~land, reach) - 0.5, 0.5 - _distance_to(grid, land, reach))
    return grid.blurred(cells, 1.1) * np.float32(grid.cell)


def _distance_to(grid: Grid, targets: Array, reach: int) -> Array:
    """The Euclidean distance transform, one axis after the other."""
    squares = np.where(targets, 0, reach**2).astype(np.int16)
    for axis in (0, 1):
        around, count = grid.padded(squares, reach, (axis,)).swapaxes(0, axis), squares.shape[axis]
        nearest = squares.swapaxes(0, axis)
        for step in range(1, reach):
            either = np.minimum(around[reach - step :][:count], around[reach + step :][:count])
            np.minimum(nearest, either + step**2, out=nearest)
    return np.sqrt(squares, dtype=np.float32)


@dataclass(frozen=True, eq=False)
class Shore:
    """Holds the heights between two profiles across the coastline, which is then exactly the drawn one."""

    grid: Grid
    sea: float
    beach: float  # its width in metres
    fields: Array  # the distance to the coast, and 0 on a beach to 1 at a cliff
    after: Array

    def apply(self, area: Area) -> None:
        coast, cliff = self.grid.splined(self.fields, area.window, area.shape)
        width = np.float32(self.beach) * (1.02 - cliff)
        inland, offshore = coast.clip(0), coast.clip(None, 0)
        behind = (inland - width).clip(0)
        highest = _BERM * np.minimum(inland / width, 1) + behind * (
            0.15 + 3 * cliff + behind / (2 * self.beach)
        )
        lowest = np.minimum(
            0.8 * _BERM * inland / np.maximum(width, 0.3 * self.beach), _BACKLAND[0] + _BACKLAND[1] * inland
        )
        shelf = offshore * (0.05 + 0.4 * cliff)
        highest += np.maximum(shelf, -2.5)
        lowest += shelf - offshore**2 / (8 * self.beach)
        area.heights = np.float32(self.sea) + np.minimum(np.maximum(area.heights - self.sea, lowest), highest)


class Coast:
    def solve(self, survey: Survey, heights: Array) -> Shore | None:
        grid, coast, sea = survey.grid, survey.coast, max(survey.sea, 0)
        if coast is None or coast.min() > 0:
            return None
        beach = max(float(np.clip(_BEACH[0] * max(grid.metres), *_BEACH[1:])), 2.5 * grid.cell)
        reach = max(3, round(0.5 * beach / grid.cell))
        backshore = grid.dilated((heights - sea) * (coast < reach * grid.cell), reach) / (reach * grid.cell)
        backshore = inpainted(backshore, np.abs(coast) < 1.5 * grid.cell)
        cliff = ramp(grid.blurred(backshore, 0.6 * reach), *_BACKSHORE)
        crags = fractal(grid, survey.seed, TerrainStream.COASTLINE, 9, gain=0.7)
        narrow = ramp(
            fractal(grid, survey.seed, TerrainStream.COASTLINE + 50, 6 * beach / grid.cell, octaves=2),
            -1,
            1.2,
        )
        fields = np.stack(
            [coast + np.float32(0.7 * grid.cell) * cliff * (crags - 1), np.maximum(cliff, 0.7 * narrow)]
        )
        shore, area = Shore(grid, sea, beach, fields, heights), Area(grid.cells, grid.shape, heights)
        shore.apply(area)
        return replace(shore, after=area.heights)
