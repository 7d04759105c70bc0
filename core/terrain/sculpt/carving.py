"""All of a terrain's sculpting strokes, each drawn on the land that those before it left."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array
from ...base.plane import Window
from ..grid import Grid, Shape
from ..stage import Area
from ..strokes import Stroke
from .tools import Cut


@dataclass(frozen=True, eq=False)
class Carving:
    grid: Grid
    land: Array  # surveyed, before any stroke
    heights: Array  # and after all of them
    cuts: tuple[Cut, ...] = ()
    before_last: Array | None = None  # a stroke that is still being drawn is replaced many times

    def shared(self, strokes: Sequence[Stroke]) -> int:
        """The number of leading `strokes` that it has applied already."""
        return shared_count([cut.stroke for cut in self.cuts], strokes)

    def with_strokes(self, strokes: Sequence[Stroke]) -> "Carving":
        kept, before_last = self.shared(strokes), self.before_last
        if kept == len(self.cuts):
            heights = self.heights
        elif kept == len(self.cuts) - 1 and before_last is not None:
            heights, before_last = before_last, None
        else:
            heights, before_last, kept = self.land, None, 0
        cuts = list(self.cuts[:kept])
        for stroke in strokes[kept:]:
            cuts.append(Cut.of(stroke, self.grid, heights))
            before_last, heights = heights, heights.copy()
            cuts[-1].apply(Area(self.grid.cells, self.grid.shape, heights))
        return replace(self, heights=heights, cuts=tuple(cuts), before_last=before_last)

    def changed_from(self, old: "Carving", shape: Shape) -> list[Window]:
        return changed_boxes(old.cuts, self.cuts, shape)

    @property
    def springs(self) -> list[tuple[int, int]]:
        """Where in a field the drawn rivers start."""
        held, places = self.grid.cells, []
        for cut in self.cuts:
            if cut.stroke.tool == "river":
                row, column = np.floor(cut.path[0] * np.divide(self.grid.shape, self.grid.metres)).astype(int)
                if held.overlap(Window(row, column, 1, 1)):
                    places.append((row - held.top, column - held.left))
        return places


def changed_boxes(old: Sequence[Cut], new: Sequence[Cut], shape: Shape) -> list[Window]:
    """Boxes around the strokes that differ. For one that has only grown, a box around its new end."""
    kept = shared_count([cut.stroke for cut in old], [cut.stroke for cut in new])
    gone, come = old[kept:], new[kept:]
    if len(gone) == len(come) == 1 and come[0].stroke.tool not in ("river", "road"):
        stroke, count = come[0].stroke, len(gone[0].path)
        if replace(stroke, points=stroke.points[:count]) == gone[0].stroke:
            return [come[0].box(shape, count - 1)]
    return [cut.box(shape) for cut in (*gone, *come)]


def shared_count(old: Sequence[Stroke], new: Sequence[Stroke]) -> int:
    """The number of strokes that both lists begin with."""
    pairs = enumerate(zip(old, new, strict=False))
    return next((number for number, (one, other) in pairs if one != other), min(len(old), len(new)))
