"""Erosion of a sketched land, from coarse to fine: valleys that drain, their floors and fans, and gullies."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ..grid import ramp, steepness
from ..stage import Correction, Survey
from ..water.erosion import gullies, ravines
from ..water.routing import route
from ..water.valleys import breaches, lake_depths
from .floors import valley_floors

_TRACE = 0.15  # metres of a hollow that are left under its silt, so that a river still finds its old bed
_BURIED = 0.3  # mean steps between cells: the depth of silt under which the land's fine detail is gone
_MOST_BURIED = 0.85
_STEEPEST = 1.1  # a steeper slope is not cut any deeper


@dataclass(frozen=True)
class Erosion:
    """The terrain's `erosion` option scales the cuts: they have these depths at 0.5."""

    ravines: float
    gullies: float
    floors: float  # the share of the land that is valley floor
    creep: float = 0.0  # the sigma in metres by which soil rounds the land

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

        coarse, erodible = grid.halved(land), grid.halved(survey.erodible).clip(0, 1)
        worn = coarse - erodible * strength * self.ravines * ravines(grid, coarse, sea, seed)
        worn -= erodible * breaches(grid, worn, sea, seed)
        lowered, floors = valley_floors(grid, worn, sea, seed, self.floors * min(strength, 1.5) ** 0.5)
        land += grid.resized(worn - coarse - erodible * lowered, land.shape)
        floors = grid.resized(erodible * floors, land.shape).clip(0, 1)

        routes, steps = route(grid, land, sea, seed), steepness(land, 1)
        silt = routes.filled(land) - land
        land += silt - _TRACE * np.tanh(silt / 10)
        buried = np.maximum(grid.blurred(ramp(silt, 0, _BURIED * float(steps.mean()) + 1e-9), 1.2), floors)
        land += ramp(buried, 0, 0.6) * (grid.blurred(land, 2) - land)
        steps = np.minimum(steps, _STEEPEST * grid.cell) * (1 - buried) * survey.erodible
        land -= survey.erodible * strength * self.gullies * gullies(grid, routes, steps)
        if self.creep > 0.4 * grid.cell:
            land += survey.erodible * (grid.blurred(land, self.creep / grid.cell) - land)
        land += grid.blurred((routes.filled(land) - land - 4 * _TRACE).clip(0), 1)  # what those have dammed
        after = heights + np.float32(survey.freedom) * (land - hollows - heights)
        return Correction.between(grid, heights, after, _MOST_BURIED * survey.freedom * buried)
