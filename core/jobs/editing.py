"""A terrain that is kept open while it is edited, and gives its picture as patches."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..base.arrays import Maps
from ..base.plane import Window
from ..base.progress import Notify
from ..model.library import load_model
from ..terrain.strokes import Stroke
from ..terrain.terrain import Terrain
from ..writers.overview import block_means, factor_for
from .terrain import TerrainJob

_PATCH = 1024


@dataclass(frozen=True)
class Patch:
    top: int  # in the pixels of the shown picture
    left: int
    maps: Maps


class Editing:
    """The picture is shrunk to at most `side`. Unless the caller `has` it already, all of it is due.

    It then comes twice, first as it is matched and then refined. Edits go before both.
    """

    def __init__(self, job: TerrainJob, side: int, has: bool, notify: Notify) -> None:
        model, self._guide = load_model(job.model), job.guide
        self._terrain = job.surface(model, notify)
        self._factor = factor_for(self._terrain.tile, side)
        passes = [] if has else [self._terrain]
        if passes and job.rounds and self._factor == 1:  # a larger map takes too long to make twice
            passes.insert(0, replace(job, rounds=0).surface(model, notify))
        self._due = [item for terrain in passes for item in self._patches(terrain, terrain.tile)]
        self._done = 0

    @property
    def progress(self) -> float:
        return self._done / (self._done + len(self._due)) if self._due else 1.0

    def change(self, strokes: Sequence[Stroke], guide: Path | None) -> None:
        windows = self._terrain.set_guide(guide) if guide != self._guide else []
        windows += self._terrain.set_strokes(strokes)
        self._guide = guide
        edits = [item for window in windows for item in self._patches(self._terrain, window)]
        # A rough patch would paint over the edit.
        self._due = edits + [item for item in self._due if item[0] is self._terrain or not edits]

    def next_patch(self) -> Patch | None:
        if not self._due:
            self._done = 0
            return None
        terrain, window = self._due.pop(0)
        self._done += 1
        return Patch(
            window.top // self._factor,
            window.left // self._factor,
            block_means(terrain.maps(window), self._factor),
        )

    def _patches(self, terrain: Terrain, window: Window) -> list[tuple[Terrain, Window]]:
        factor = self._factor
        top, left = window.top // factor, window.left // factor
        shown = Window(top, left, -(-window.bottom // factor) - top, -(-window.right // factor) - left)
        side = max(1, _PATCH // factor)
        return [
            (terrain, part)
            for chunk in shown.chunks(side, side)
            if (part := chunk.scaled(factor).overlap(terrain.tile))
        ]
