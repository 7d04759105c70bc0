"""The job that bakes a terrain."""

from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Self

from ..base.errors import TexganError
from ..base.progress import Notify
from ..inference.surface import Wrap
from ..model.model import Model
from ..terrain.layers.layers import Layer, check_layers
from ..terrain.options import FOLLOW, ROUNDS, TerrainOptions
from ..terrain.scatter.rules import ScatterRule, rules_of
from ..terrain.strokes import Stroke, check_strokes
from ..terrain.terrain import Terrain
from .exports.terrain import TerrainExport
from .job import Job

TRIANGLES, MOST_TRIANGLES = 525_000, 8_400_000  # grids of about 512 and 2048 squares a side
_OPTIONS = [field.name for field in fields(TerrainOptions)]


@dataclass(frozen=True, kw_only=True)
class TerrainJob(Job):
    """One terrain. `Terrain` explains the options."""

    wrap: Wrap = "none"
    guide: Path | None = None
    follow: float = FOLLOW
    rounds: int = ROUNDS
    strokes: tuple[Stroke, ...] = ()
    metres: float = 0.0
    relief: float = 0.0
    sea: float | None = None
    drain: bool | None = None
    erosion: float | None = None
    rivers: float | None = None
    snow_line: float | None = None
    tree_line: float | None = None
    guide_heights: tuple[float, float] | None = None
    layers: tuple[Layer, ...] = ()
    scale: tuple[float, float, float] = (1.0, 1.0, 1.0)
    triangles: int = TRIANGLES  # the most in each glTF mesh
    scatter: bool = False  # whether to place trees, shrubs and rocks
    scatter_rules: tuple[ScatterRule, ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        TerrainOptions(**{name: getattr(self, name) for name in _OPTIONS})
        check_strokes(self.strokes)
        check_layers(self.layers)
        if not 2 <= self.triangles <= MOST_TRIANGLES:
            raise TexganError(f"triangles = {self.triangles} is out of range. Give 2 to {MOST_TRIANGLES}.")
        rules_of(self.scatter_rules)

    def export(self, model: Model, notify: Notify) -> TerrainExport:
        return TerrainExport(self, model, notify)

    def surface(self, model: Model, notify: Notify) -> Terrain:
        own = {name: getattr(self, name) for name in ("guide", "strokes", "layers", *_OPTIONS)}
        return Terrain(model, self.size, self.seed, **own, **self._shared(notify))

    @property
    def picture(self) -> Path | None:
        return self.guide

    def with_picture(self, path: Path) -> Self:
        return replace(self, guide=path)
