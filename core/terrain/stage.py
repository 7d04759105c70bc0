"""The interfaces between a height source and the stages that shape its heights.

Erosion and water need the whole land. So a stage is solved once, on the bounded grid of a `Survey`, and its
result is a `Step` that any window of any raster can sample.
"""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from ..base.arrays import Array
from ..base.plane import Window
from .grid import Grid, Shape
from .options import TerrainOptions


@dataclass(frozen=True, eq=False)
class Survey:
    """The generated land as a whole. It never changes, so that it can be solved on another thread."""

    grid: Grid
    heights: Array  # metres
    sketch: Array | None  # the guide's heights, if its hollows are meant to be lakes
    span: tuple[float, float]  # about the lowest and the highest land
    options: TerrainOptions  # with the land's defaults filled in
    seed: int
    oversampled: bool  # whether the grid is finer than the data, so that erosion has to add the gullies
    freedom: float = 1.0  # how far stages may change the land: 0 for a real place that is followed exactly
    erodible: Array | None = None  # 0..1: 0 where the guide has flat paint or a cliff
    coast: Array | None = None  # metres from the guide's coastline; negative at sea

    @property
    def relief(self) -> float:
        return self.span[1] - self.span[0]

    @property
    def sea(self) -> float:
        """The sea's level, or -inf.

        A land that wraps both ways has no edge to drain to, and always has one.
        """
        if self.options.sea is not None:
            return self.options.sea
        return float(np.percentile(self.heights, _SINK)) if all(self.grid.wraps) else -np.inf


_SINK = 1.5  # per cent of such a land that lies under that sea


@dataclass(frozen=True, eq=False)
class Beds:
    """Where water may stand on an area."""

    level: Array  # metres
    floods: Array  # bool: whether ground below that level is under water
    banks: Array  # 0..1
    open: Array  # 0..1: what roads must bridge, and not fill


@dataclass(eq=False)
class Area:
    """A window of the raster that has `shape` over the tile, while the steps work on it in place."""

    window: Window
    shape: Shape
    heights: Array  # metres
    road: Array = field(init=False)  # the share of each pixel that is road
    flattened: Array = field(init=False)  # the share that a stroke has levelled
    beds: Beds | None = None  # once water that has a surface of its own has cut them

    def __post_init__(self) -> None:
        self.road = np.zeros(self.heights.shape, np.float32)
        self.flattened = np.zeros(self.heights.shape, np.float32)


class Step(Protocol):
    @property
    def after(self) -> Array:
        """The surveyed heights after this step."""

    def apply(self, area: Area) -> None: ...


class Stage(Protocol):
    def solve(self, survey: Survey, heights: Array) -> Step | None:
        """`heights` are those that the stages before it left. None if the options turn it off."""


@dataclass(frozen=True, eq=False)
class Wetness:
    """The water on an area."""

    depth: Array  # metres; negative on land
    mask: Array  # the share of each pixel that is under water
    level: Array  # metres: the water_level map
    flow: Array  # 0..1, by the logarithm of the area drained
    silt: Array  # 0..1: banks and shores


class Water(Protocol):
    """Solved rivers and lakes. Those of a land are found after its stages and the user's sculpting."""

    @property
    def after(self) -> Array:
        """The surveyed heights with the rivers' beds."""

    def apply(self, area: Area) -> None:
        """Cut the beds."""

    def on(self, area: Area) -> Wetness: ...

    def levels_at(self, points: Array) -> Array:
        """The surface at [n, 2] metres south and east of the tile's corner; -inf where it is dry."""


@dataclass(frozen=True, eq=False)
class Correction:
    """A step that adds a surveyed difference to rasters of any sharpness."""

    grid: Grid
    fields: Array  # the heights before, what is added to them, and the share of finer detail that is buried
    after: Array  # with the whole change in the margin too

    @staticmethod
    def between(grid: Grid, before: Array, after: Array, buried: Array) -> "Correction":
        return Correction(grid, np.stack([before, *grid.faded(np.stack([after - before, buried]))]), after)

    def apply(self, area: Area) -> None:
        before, change, buried = self.grid.sampled(self.fields, area.window, area.shape)
        area.heights = area.heights + change - buried.clip(0, 1) * (area.heights - before)
