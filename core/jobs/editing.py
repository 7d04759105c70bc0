"""A terrain that is kept open while it is edited, and gives its picture as patches."""

import math
import time
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..base.arrays import Array, Maps
from ..base.plane import Window
from ..base.progress import Notify
from ..export.writers.overview import block_means, factor_for
from ..maps.kinds import LAYER_ROLES
from ..model.library import load_model
from ..terrain.ground import Ground
from ..terrain.lands import Land
from ..terrain.layers.layers import Layer
from ..terrain.scatter.rules import GROUND_COVER, ScatterRule
from ..terrain.scatter.scatter import POINT, Scatter
from ..terrain.sculpt.roads import RoadLine
from ..terrain.strokes import Stroke
from ..terrain.terrain import Terrain
from ..terrain.tilegan.changes import merged
from .layers import LayerTexture, coloured, texture_of, texture_side
from .terrain import TerrainJob

_PATCH = 1024  # an edit may have to wait for one; those of a terrain with layers are half as wide
_PAUSE_SECONDS = 0.4
_OF_TEXTURE = ("material", "color", "seed", "metres")
_SHARPEST, _LEAST_SIDE = ("ground", "rock"), 256

DRY_GROUND = "dry_ground"  # the role of the ground layer's second texture


def by_role(layers: Sequence[Layer], land: Land) -> dict[str, Layer]:
    """The layer of each texture that Blender shows."""
    return dict(zip(LAYER_ROLES, layers, strict=False)) | ({DRY_GROUND: layers[0]} if land.sketched else {})


def shown_texture(role: str, layer: Layer, land: Land, job: TerrainJob) -> LayerTexture:
    """The texture of one role. The newer lands have many, so those that show least are smaller."""
    side = texture_side(job.size)
    if land.sketched and role not in _SHARPEST:
        side = max(side // 2, _LEAST_SIDE)
    (layer,) = coloured([layer])
    return texture_of(layer, side, job.backend, job.device, varied=land.sketched, dry=role == DRY_GROUND)


@dataclass(frozen=True)
class Patch:
    top: int  # in the pixels of the shown picture
    left: int
    maps: Maps


@dataclass(frozen=True, eq=False)
class Planting:
    kinds: tuple[str, ...]
    points: Array  # of `POINT`
    cover: Array  # [rows, columns, 2] on the shown picture: the densities of grass and of stones


class Editing:
    """The picture is shrunk to at most `side`. Unless the caller `has` it already, all of it is due.

    Without water it then comes twice, first as it is matched and then refined. Edits go before both.
    They show at once, from the brush outwards, and the water settles on another thread when they pause.
    """

    def __init__(self, job: TerrainJob, side: int, has: bool, notify: Notify) -> None:
        model = load_model(job.model)
        self._job = job
        self._terrain = terrain = job.surface(model, notify)
        self._factor = factor_for(terrain.tile, side)
        self._layered = "splat" in terrain.map_names
        passes = [] if has else [terrain]
        if passes and job.rounds and self._factor == 1 and not self._layered:  # else it takes too long twice
            passes.insert(0, replace(job, rounds=0).surface(model, notify))
        if has:
            terrain.maps(Window(0, 0, 1, 1))  # solves the water as the caller's picture shows it
        self._due = [item for one in passes for item in self._patches(one, one.tile)]
        self._edited: list[Window] = []
        self._brush = (0.0, 0.0)  # its row and column
        self._textures = by_role(terrain.layers, terrain.land) if self._layered and not has else {}
        self._thread = ThreadPoolExecutor(1)
        self._done = 0  # patches, since there were last none due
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
        terrain = self._terrain
        before = by_role(terrain.layers, terrain.land)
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
        for role, new in by_role(terrain.layers, terrain.land).items():
            old = before.get(role, Layer())
            if self._layered and any(getattr(old, name) != getattr(new, name) for name in _OF_TEXTURE):
                self._textures[role] = new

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

    def next_texture(self) -> tuple[str, LayerTexture] | None:
        """A layer's role and its texture, if one is due."""
        if not self._textures:
            return None
        role = next(iter(self._textures))
        return role, shown_texture(role, self._textures.pop(role), self._terrain.land, self._job)

    @property
    def roads(self) -> tuple[RoadLine, ...]:
        return self._terrain.roads if self._terrain.land.sketched else ()

    def planting(self, rules: Sequence[ScatterRule]) -> Planting:
        """The scatter of the terrain as it stands."""
        scatter, covers = Scatter(self._terrain, rules), []
        tile, rows = self._terrain.tile, _PATCH // 2 * self._factor
        for strip in tile.chunks(rows, tile.width):
            densities = scatter.densities(strip)
            covers.append(
                block_means({"cover": np.dstack([densities[kind] for kind in GROUND_COVER])}, self._factor)[
                    "cover"
                ]
            )
        return Planting(
            scatter.kinds, np.concatenate([np.empty(0, POINT), *scatter.points()]), np.concatenate(covers)
        )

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
