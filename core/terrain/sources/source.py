"""What a land's stages and its editor need of a height source."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from ...base.arrays import Array
from ...base.plane import Window
from ...base.progress import Notify
from ...inference.backends.choose import Backend
from ...inference.source import Source
from ...inference.surface import Wrap, wrapped_axes
from ...model.model import Model
from ..grid import Grid, Shape
from ..options import TerrainOptions
from ..scale.measures import Measures
from ..stage import Survey
from ..strokes import Stroke

GuideInput = Path | str | Array | None
"""A picture's path, an array in 0..1, or None for a random guide."""


@dataclass(frozen=True, eq=False)
class Setup:
    """Everything about a terrain that no edit changes."""

    model: Model
    options: TerrainOptions  # with the land's defaults filled in
    measures: Measures
    seed: int
    wrap: Wrap
    backend: Backend
    device: str
    notify: Notify
    covered: bool  # whether any map shows water or layers

    @property
    def shape(self) -> Shape:
        return self.measures.size[::-1]

    @property
    def tile(self) -> Window:
        return Window(0, 0, *self.shape)

    @property
    def wraps(self) -> tuple[bool, bool]:
        return wrapped_axes(self.wrap)


class HeightSource(Source, Protocol):
    """`start` gives the model's channels in its own units.

    An edit returns the pixels that it may have changed.
    """

    @property
    def grid(self) -> Grid: ...

    def metres(self, values: Array) -> Array:
        """The heights that values of the last channel stand for."""

    def heights_on(self, window: Window, shape: Shape) -> Array:
        """Metres on a window of any raster, with the same rounding whatever the back end."""

    def survey(self) -> Survey:
        """The same object until the next edit."""

    def has_survey(self, survey: Survey) -> bool:
        """Whether `survey` is still the current one."""

    def cluster_shares(self, window: Window) -> Array:
        """[height, width, clusters], which sum to 1."""

    def set_strokes(self, strokes: Sequence[Stroke]) -> list[Window]: ...

    def set_guide(self, guide: GuideInput) -> list[Window]: ...
