"""What happens to generated heights on their way to the maps: valleys, sculpting, and rivers.

Water needs the whole land, so it is solved once on a bounded grid, which any window then samples.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Array
from ..base.errors import TexganError
from ..base.plane import Window
from ..base.progress import Notify
from .grid import Correction, Grid, Shape
from .layers.site import forms_of
from .sculpt.carving import Carving
from .strokes import Stroke
from .water.valleys import hollows_of, opened
from .water.waters import waters

_SINK = 1.5  # per cent of a land with neither edge nor sea that lies under the lake where its rivers end


@dataclass(frozen=True, eq=False)
class Survey:
    """All that `solve` needs, so that it can run beside further edits."""

    grid: Grid
    land: Array  # heights in metres, as generated
    sketch: Array | None  # the guide's, if its hollows are meant
    relief: float
    sea: float | None
    drain: bool
    gullied: bool  # whether the grid is finer than the data, so that erosion has to add the gullies
    wet: bool  # whether any map shows water
    seed: int

    def check_sea(self, lowest: float, notify: Notify) -> None:
        """`lowest` is the least height that the height map can hold."""
        assert self.sea is not None
        low, high = (float(pick(self.land[self.grid.tile])) for pick in (np.min, np.max))
        lies = f"This land lies between {low:.0f} and {high:.0f} m"
        if not lowest <= self.sea < high:
            outcome = "cover all" if self.sea >= high else "lie far below all"
            raise TexganError(
                f"A sea at {self.sea:g} m would {outcome} of it. {lies}; give a level in between."
            )
        if self.sea < low:
            notify(f"{lies}, so the sea at {self.sea:g} m covers none of it.")


@dataclass(frozen=True, eq=False)
class Ground:
    survey: Survey
    sea: float  # -inf if there is none
    valleys: Correction | None
    carving: Carving
    settled: int  # the strokes that the rivers know of
    rivers: Correction | None
    fields: Array | None  # the water's depth, the flow, silt, hollows and scree
    stale: bool = False  # whether strokes have changed since the rivers were solved

    def with_strokes(self, strokes: Sequence[Stroke]) -> "Ground":
        """At once, under the rivers as they were."""
        kept = self.carving.shared(strokes)
        if kept == len(strokes) == len(self.carving.cuts):
            return self
        carving = self.carving.with_strokes(strokes)
        return replace(self, carving=carving, settled=min(self.settled, kept), stale=self.fields is not None)

    def shaped(self, heights: Array, window: Window, shape: Shape) -> tuple[Array, Array]:
        """The final heights, and the share of each pixel that is road."""
        heights = self.valleys.applied(heights, window, shape) if self.valleys else heights.copy()
        bare = np.zeros_like(heights)
        for cut in self.carving.cuts[: self.settled]:
            cut.apply(heights, bare, window, shape)
        if self.rivers:
            heights = self.rivers.applied(heights, window, shape)
        for cut in self.carving.cuts[self.settled :]:
            cut.apply(heights, bare, window, shape)
        return heights, bare


def solve(survey: Survey, strokes: Sequence[Stroke], earlier: Ground | None = None) -> Ground:
    """What does not depend on sculpting is taken from `earlier`, if that is of the same survey."""
    grid, land, seed = survey.grid, survey.land, survey.seed
    sea = survey.sea
    if sea is None:
        sea = float(np.percentile(land, _SINK)) if all(grid.wraps) else -np.inf
    if earlier and earlier.survey is survey:
        valleys, carving = earlier.valleys, earlier.carving
    else:
        valleys = None
        if survey.drain:
            meant = survey.sketch
            hollows = np.zeros_like(land) if meant is None else hollows_of(grid, meant, survey.relief, seed)
            valleys = opened(grid, land, hollows, sea, survey.gullied, seed)
            land = valleys.after
        carving = Carving(grid, land, land)
    carving = carving.with_strokes(strokes)
    if not (survey.drain or survey.wet):
        return Ground(survey, sea, valleys, carving, len(strokes), None, None)
    found = waters(grid, carving.heights, sea, carving.springs, survey.drain, seed)
    fields = np.stack([found.depth, found.flow, found.silt])
    if survey.wet:
        heights = found.correction.after if found.correction else carving.heights
        fields = np.concatenate([fields, forms_of(grid, heights)])
    return Ground(survey, sea, valleys, carving, len(strokes), found.correction, fields)
