"""Level beds of rock.

Hard ones stand as cliffs with ledges, and soft ones slope away as talus and benches.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array
from ...base.streams import TerrainStream
from ...inference.field.noise import uniform
from ..fractal import fractal, noise_on
from ..grid import ramp, steepness
from ..stage import Area, Survey

# One formation from the bottom up. Each part takes a share of the heights as they were, and a share of the
# new.
_FORMATION = (
    (0.20, 0.04),  # a bench
    (0.14, 0.09),  # the foot of the talus
    (0.14, 0.17),
    (0.13, 0.22),  # its top
    (0.012, 0.13),  # a low cliff
    (0.06, 0.025),  # a ledge
    (0.022, 0.27),  # the caprock's cliff
    (0.03, 0.025),  # its weathered rim
    (0.266, 0.03),  # the top
)
_UNEVEN = 0.5  # how much the parts' thicknesses vary
_BUTTRESS = (18.0, 2.6)  # its width, and how far it stands out, in cells
_BLOCKS = ((1.6, 0.22), (0.6, 0.09))  # the same for the blocks in a cliff
_SAMPLES = 2048
_ROUNDING = 5  # samples


@dataclass(frozen=True, eq=False)
class Terraces:
    """Maps each height to another, the same everywhere. It never reverses a slope, so valleys still drain.

    The slopes are roughened first, which breaks the cliffs into buttresses and alcoves.
    """

    survey: Survey
    heights: Array  # ascending
    changes: Array
    fields: Array  # the metres that roughen the slopes, and the rise from one cell to the next
    after: Array

    def apply(self, area: Area) -> None:
        grid, seed = self.survey.grid, self.survey.seed
        rough, rise = grid.splined(self.fields, area.window, area.shape)
        for octave, (across, spread) in enumerate(_BLOCKS):
            if across * area.shape[1] > 2 * grid.shape[1]:  # if the raster can show it
                stream = TerrainStream.CRAGS + 50 + octave
                rough += rise * noise_on(grid, seed, stream, 1, across, area.window, area.shape, spread)[0]
        heights = area.heights + rough
        area.heights = heights + np.interp(heights, self.heights, self.changes).astype(np.float32)


@dataclass(frozen=True)
class Strata:
    formations: int

    def solve(self, survey: Survey, heights: Array) -> Terraces | None:
        if not survey.freedom:
            return None
        parts = np.tile(_FORMATION, (self.formations, 1))
        random = uniform(survey.seed, TerrainStream.STRATA, len(parts) + self.formations)
        parts[:, 1] *= 1 + _UNEVEN * (2 * random[: len(parts)] - 1)
        parts *= np.repeat(0.6 + random[len(parts) :], len(_FORMATION))[:, None]
        before, after = np.r_[[[0, 0]], np.cumsum(parts, 0) / parts.sum(0)].T
        shares = np.linspace(0, 1, _SAMPLES)
        changes = np.convolve(
            np.interp(shares, before, after) - shares, np.ones(_ROUNDING) / _ROUNDING, "same"
        )
        bottom, top = max(survey.span[0], survey.options.sea or survey.span[0]), survey.span[1]
        grid = survey.grid
        # Only on steep ground, or the lumps would dam the washes.
        slopes = grid.blurred(grid.eroded(steepness(heights, grid.cell), 1), 1)
        rise = survey.freedom * grid.cell * np.minimum(slopes, 2.5) * ramp(slopes, 0.15, 0.6)
        crags = fractal(grid, survey.seed, TerrainStream.CRAGS, _BUTTRESS[0], gain=0.62)
        fields = np.stack([rise * _BUTTRESS[1] * (np.abs(crags) - 0.8), rise], dtype=np.float32)
        changes *= survey.freedom * (top - bottom)
        terraces = Terraces(survey, bottom + (top - bottom) * shares, changes, fields, heights)
        area = Area(survey.grid.cells, survey.grid.shape, heights)
        terraces.apply(area)
        return replace(terraces, after=area.heights)
