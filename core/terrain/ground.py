"""A land's stages, solved in order: its own, the user's sculpting, the water, and the roads."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ..base.arrays import Array
from ..base.plane import Window
from .grid import Shape
from .lands.land import Land
from .layers.site import forms_of
from .sculpt.carving import Carving
from .sculpt.roads import Roads
from .sculpt.tools import Cut
from .stage import Area, Step, Survey, Water
from .strokes import Stroke


@dataclass(frozen=True, eq=False)
class Drainage:
    """The water of a sculpted land, and what the layers need to know of its form.

    Both are solved on demand.
    """

    land: Land
    survey: Survey
    carving: Carving

    @cached_property
    def water(self) -> Water:
        return self.land.water(self.survey, self.carving.heights, self.carving.springs)

    @cached_property
    def forms(self) -> Array:
        """`Site.hollow` and `Site.scree` on the survey's grid."""
        return forms_of(self.survey.grid, self.water.after, self.land.cliffs)

    @property
    def is_solved(self) -> bool:
        return "water" in vars(self)


@dataclass(frozen=True, eq=False)
class Ground:
    steps: tuple[Step, ...]  # of the land's own stages
    carving: Carving
    settled: int  # the number of its strokes that the water was solved for
    drainage: Drainage
    roads: Roads
    strokes: tuple[Stroke, ...]  # all that shape the heights, roads included

    @property
    def survey(self) -> Survey:
        return self.drainage.survey

    @property
    def is_stale(self) -> bool:
        """Whether the land has been sculpted since its water was solved."""
        return self.carving is not self.drainage.carving

    def with_strokes(self, strokes: Sequence[Stroke]) -> "Ground":
        """Apply strokes without solving the drainage again."""
        sculpting = [stroke for stroke in strokes if not stroke.grade]
        kept = self.carving.shared(sculpting)
        ground = replace(self, strokes=tuple(strokes))
        if not kept == len(sculpting) == len(self.carving.cuts):
            carving = self.carving.with_strokes(sculpting)
            drainage = self.drainage if self.drainage.is_solved else replace(self.drainage, carving=carving)
            ground = replace(ground, carving=carving, settled=min(self.settled, kept), drainage=drainage)
        graded = [stroke for stroke in strokes if stroke.grade]
        if graded or self.roads.lines:
            ground = replace(ground, roads=self.roads.with_strokes(graded, ground.drainage.water))
        return ground

    def changed_from(self, old: "Ground", shape: Shape) -> list[Window]:
        return [*self.carving.changed_from(old.carving, shape), *self.roads.changed_from(old.roads, shape)]

    def shaped(self, heights: Array, window: Window, shape: Shape) -> Area:
        """Take generated heights, in metres, through every step."""
        area = Area(window, shape, heights.copy())
        beds = [self.drainage.water] if self.survey.options.drain else []
        cuts = self.carving.cuts
        steps: list[Step | Cut] = [*self.steps, *cuts[: self.settled], *beds, *cuts[self.settled :]]
        for step in steps:
            step.apply(area)
        self.roads.apply(area)
        return area


def solve(
    land: Land, survey: Survey, strokes: Sequence[Stroke], covered: bool, earlier: Ground | None
) -> Ground:
    """`covered` says that water or layers will be shown. What `earlier` has solved of `survey` is kept."""
    if earlier and earlier.survey is survey:
        steps, carving = earlier.steps, earlier.carving
    else:
        steps, heights = (), survey.heights
        for stage in land.stages:
            if step := stage.solve(survey, heights):
                steps += (step,)
                heights = step.after
        carving = Carving(survey.grid, heights, heights)
    carving = carving.with_strokes([stroke for stroke in strokes if not stroke.grade])
    drainage = Drainage(land, survey, carving)
    if covered or survey.options.drain:  # now, since this may be a background thread
        _ = drainage.forms if covered else drainage.water
    return Ground(steps, carving, len(carving.cuts), drainage, Roads(survey.grid), ()).with_strokes(strokes)
