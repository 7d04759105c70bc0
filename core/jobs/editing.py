"""A terrain that is kept open while it is edited, and gives its picture as patches."""

import math
import time
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

from ..base.arrays import Maps
from ..base.plane import Window
from ..base.progress import Notify
from ..export.writers.overview import block_means, factor_for
from ..model.library import load_model
from ..terrain.ground import Ground
from ..terrain.layers.layers import Layer
from ..terrain.strokes import Stroke
from ..terrain.terrain import Terrain
from ..terrain.tilegan.changes import merged
from .layers import LayerTexture, texture_of, texture_side
from .terrain import TerrainJob

_PATCH = 1024  # an edit may have to wait for one; those of a terrain with layers are half as wide
_PAUSE_SECONDS = 0.4
_OF_TEXTURE = ("material", "color", "seed", "metres")


@dataclass(frozen=True)
class Patch:
    top: int  # in the pixels of the shown picture
    left: int
    maps: Maps


class Editing:
    """The picture is shrunk to at most `side`. Unless the caller `has` it already, all of it is due.

    Without water it then comes twice, first as it is matched and then refined. Edits go before both.
    They show at once, from the brush outwards, and the water settles on another thread when they pause.
    """

    def __init__(self, job: TerrainJob, side: int, has: bool, notify: Notify) -> None:
        model, self._job = load_model(job.model), job
        self._terrain = terrain = job.surface(model, notify)
        self._factor, self._layered = factor_for(terrain.tile, side), "splat" in terrain.map_names
        passes = [] if has else [terrain]
        if passes and job.rounds and self._factor == 1 and not self._layered:  # else it takes too long twice
            passes.insert(0, replace(job, rounds=0).surface(model, notify))
        if has:
            terrain.maps(Window(0, 0, 1, 1))  # solves the water as the caller's picture shows it
        self._due = [item for one in passes for item in self._patches(one, one.tile)]
        self._edited: list[Window] = []
        self._brush = (0.0, 0.0)  # its row and column
        self._textures = dict(enumerate(terrain.layers)) if self._layered and not has else {}
        self._thread, self._done = ThreadPoolExecutor(1), 0
        self._solving: Future[Ground] | None = None
        self._unsettled_since: float | None = None

    @property
    def progress(self) -> float:
        left = len(self._due) + len(self._edited)
        return self._done / (self._done + left) if left else 1.0

    @property
    def settling(self) -> bool:
        """Whether more patches will come, when the water has settled."""
        return self._solving is not None or self._unsettled_since is not None

    def change(self, strokes: Sequence[Stroke], guide: Path | None, layers: Sequence[Layer] = ()) -> None:
        terrain, before = self._terrain, self._terrain.layers
        windows = terrain.editor.draft_guide(guide) if guide != self._job.guide else []
        windows += terrain.editor.draft_strokes(strokes)
        self._job = replace(self._job, guide=guide)
        if strokes:
            across, down = strokes[-1].points[-1]
            self._brush = (down * terrain.tile.height, across * terrain.tile.width)
        if windows:  # a rough patch would paint over the edit
            self._due = [item for item in self._due if item[0] is terrain]
            self._edited, self._unsettled_since = merged([*self._edited, *windows]), time.monotonic()
        if terrain.set_layers(layers):
            self._due = self._patches(terrain, terrain.tile)
        for number, new in enumerate(terrain.layers):
            old = before[number] if number < len(before) else Layer()
            if self._layered and any(getattr(old, name) != getattr(new, name) for name in _OF_TEXTURE):
                self._textures[number] = new

    def next_patch(self) -> Patch | None:
        edits = [item for window in self._edited for item in self._patches(self._terrain, window)]
        edits.sort(key=lambda item: _distance(item[1], self._brush))
        self._due, self._edited = list(dict.fromkeys(edits + self._due)), []
        if not self._due:
            self._settle()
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

    def next_texture(self) -> tuple[int, LayerTexture] | None:
        """A layer's number and its texture, if one is due."""
        if not self._textures:
            return None
        number, job = min(self._textures), self._job
        return number, texture_of(self._textures.pop(number), texture_side(job.size), job.backend, job.device)

    def _settle(self) -> None:
        if self._solving and self._solving.done():
            windows, self._solving = self._terrain.editor.adopt(self._solving.result()), None
            self._due = [item for window in windows for item in self._patches(self._terrain, window)]
        if self._unsettled_since is None or self._solving:
            return
        if self._terrain.editor.is_settled:
            self._unsettled_since = None
        elif time.monotonic() - self._unsettled_since > _PAUSE_SECONDS:
            self._solving, self._unsettled_since = self._thread.submit(self._terrain.editor.settling()), None

    def _patches(self, terrain: Terrain, window: Window) -> list[tuple[Terrain, Window]]:
        factor = self._factor
        top, left = window.top // factor, window.left // factor
        shown = Window(top, left, -(-window.bottom // factor) - top, -(-window.right // factor) - left)
        side = max(1, (_PATCH // 2 if self._layered else _PATCH) // factor)
        return [
            (terrain, part)
            for chunk in shown.chunks(side, side)
            if (part := chunk.scaled(factor).overlap(terrain.tile))
        ]


def _distance(window: Window, place: tuple[float, float]) -> float:
    return math.dist((window.top + window.height / 2, window.left + window.width / 2), place)
