"""Level beds of rock.

Hard ones stand as cliffs with ledges, and soft ones slope away as talus and benches.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array
from ...base.streams import TerrainStream
from ...inference.field.noise import uniform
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
_SAMPLES = 2048
_ROUNDING = 5  # samples


@dataclass(frozen=True, eq=False)
class Terraces:
    """Maps each height to another, the same everywhere. It never reverses a slope, so valleys still drain."""

    heights: Array  # ascending
    changes: Array
    after: Array

    def apply(self, area: Area) -> None:
        area.heights = area.heights + np.interp(area.heights, self.heights, self.changes).astype(np.float32)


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
        terraces = Terraces(
            bottom + (top - bottom) * shares, survey.freedom * (top - bottom) * changes, heights
        )
        area = Area(survey.grid.cells, survey.grid.shape, heights)
        terraces.apply(area)
        return replace(terraces, after=area.heights)
