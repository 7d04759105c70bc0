"""The job that bakes a terrain."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from ..base.progress import Notify
from ..model.model import Model
from ..surface.surface import Wrap
from ..terrain.strokes import Stroke
from ..terrain.terrain import FOLLOW, ROUNDS, Terrain, check_terrain_options
from .job import Job


@dataclass(frozen=True, kw_only=True)
class TerrainJob(Job):
    """One terrain. `Terrain` explains the options."""

    wrap: Wrap = "none"
    guide: Path | None = None
    follow: float = FOLLOW
    rounds: int = ROUNDS
    strokes: tuple[Stroke, ...] = ()
    metres: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        check_terrain_options(self.follow, self.rounds, self.metres, self.strokes)

    def surface(self, model: Model, notify: Notify) -> Terrain:
        own = {name: getattr(self, name) for name in ("guide", "follow", "rounds", "strokes", "metres")}
        return Terrain(model, self.size, self.seed, **own, **self._shared(notify))

    @property
    def picture(self) -> Path | None:
        return self.guide

    def with_picture(self, path: Path) -> Self:
        return replace(self, guide=path)
