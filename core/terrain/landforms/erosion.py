"""Erosion of a sketched land, from coarse to fine: valleys that drain, their floors and fans, and gullies."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ..grid import Grid, ramp, steepness
from ..stage import Correction, Survey
from ..water.erosion import gullies, ravines
from ..water.routing import Routes, route
from ..water.valleys import breaches, lake_depths
from .floors import valley_floors

_TRACE = 0.15  # metres of a hollow that are left under its silt, so that a river still finds its old bed
_BURIED = 0.3  # mean steps between cells: the depth of silt under which the land's fine detail is gone
_MOST_BURIED = 0.85
# Between these cells, in metres, gullies shrink from valleys of their own to lines of one cell.
_FINE_CELL, _COARSE_CELL = 6.0, 17.0
_LINES = (20, 1100)  # cells drained by a line that begins, and by one that has its full depth
_LINE_DEPTH = (0.1, 0.9)  # in cells' widths, and in steps between cells
_SLUMP = 0.35  # of the forms 3 to 12 cells wide that debris evens out on such a grid
_CRAGS = 0.85  # how much the finest ones are sharpened
_APRON = 0.03  # of the map: the sigma over which valleys fade out around flat paint
_STEEPEST = 1.1  # a steeper slope is not cut any deeper


@dataclass(frozen=True)
class Erosion:
    """The terrain's `erosion` option scales the cuts: they have these depths at 0.5."""

    ravines: float
    gullies: float
    floors: float  # the share of the land that is valley floor
    creep: float = 0.0  # the sigma, in cells of a fine grid, by which soil rounds the land

    def solve(self, survey: Survey, heights: Array) -> Correction | None:
        if not (survey.options.drain and survey.freedom):
            return None
        assert survey.erodible is not None
        assert survey.options.erosion is not None
        grid, sea, seed, strength = survey.grid, survey.sea, survey.seed, 2 * survey.options.erosion
        hollows = lake_depths(survey)
        land = heights + hollows
        if survey.coast is not None:  # no river may end in a dip behind the shore
            land = np.where(survey.coast > 0, np.maximum(land, sea + 0.5), np.minimum(land, sea - 0.01))

        fine = float(np.interp(grid.cell, (_FINE_CELL, _COARSE_CELL), (1, 0)))
        if fine < 1:
            slump = _SLUMP * (grid.blurred(land, 1.5) - grid.blurred(land, 6))
            land += (
                survey.erodible * np.float32(1 - fine) * (_CRAGS * (land - grid.blurred(land, 0.8)) - slump)
            )
        coarse, erodible = grid.halved(land), grid.halved(survey.erodible).clip(0, 1)
        # Flat paint keeps its height, and would stand as a table if the land were lowered right around it.
        around = grid.blurred(np.where(coarse < sea, 1, erodible), _APRON * max(coarse.shape))
        clear = erodible * ramp(around, 0.72, 0.98)
        depth = strength * self.ravines * (0.5 + 0.5 * fine)
        worn = coarse - erodible * depth * ravines(grid, coarse, sea, seed)
        worn -= clear * breaches(grid, worn, sea, seed)
        land += grid.resized(worn - coarse, land.shape)
        # A small map has short, steep valleys, so less of their floors is level.
        share = self.floors * (1 + 0.55 * fine) * min(strength, 1.5) ** 0.5
        lowered, floors = valley_floors(grid, land, sea, seed, share)
        clear = grid.resized(clear, land.shape).clip(0, 1)
        land -= clear * lowered
        floors *= clear

        routes, steps = route(grid, land, sea, seed), steepness(land, 1)
        silt = routes.filled(land) - land
        land += silt - _TRACE * np.tanh(silt / 10)
        silted = grid.blurred(ramp(silt, 0, _BURIED * float(steps.mean()) + 1e-9), 1.2)
        land += ramp(silted, 0, 0.6) * (grid.blurred(land, 1.5) - land)
        buried = np.maximum(silted, floors)
        steps = np.minimum(steps, _STEEPEST * grid.cell) * (1 - buried) * survey.erodible
        if fine:
            land -= survey.erodible * (strength * self.gullies * fine) * gullies(grid, routes, steps)
        if fine < 1:
            land -= survey.erodible * (strength * (1 - fine)) * _lines(grid, routes, steps)
        if self.creep and fine:
            land += survey.erodible * fine * (grid.blurred(land, self.creep) - land)
        land += grid.blurred((routes.filled(land) - land - 4 * _TRACE).clip(0), 1)  # what those have dammed
        after = heights + np.float32(survey.freedom) * (land - hollows - heights)
        return Correction.between(grid, heights, after, _MOST_BURIED * survey.freedom * buried)


def _lines(grid: Grid, routes: Routes, steps: Array) -> Array:
    """How much the streams cut that are no wider than a cell."""
    drained = routes.flow_accumulation(np.ones_like(steps))
    lines = grid.blurred(ramp(np.log(drained), *np.log(_LINES).tolist()), 0.6)
    return lines * (_LINE_DEPTH[0] * grid.cell + _LINE_DEPTH[1] * grid.blurred(steps, 2))
