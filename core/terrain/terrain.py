"""A terrain: guide -> tiles -> latent field -> maps."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..base.arrays import Array, Maps
from ..base.errors import TexganError
from ..base.plane import Window
from ..base.progress import Notify, ignore
from ..decoder.base import Program
from ..decoder.choose import Backend
from ..maps.kinds import LAYERS, channel_slices
from ..model.model import TILE_CELLS, Model
from ..surface.surface import Surface, Wrap, check_options, select_maps
from .bank import Bank, TileMaker
from .changes import changed_sites, folded, halo, merged
from .field import SOFTENING, TerrainField
from .guide import Guide
from .mrf import Chooser
from .roughen import MOST_SHIFT
from .sketch import guide_values, random_values, read_guide
from .strokes import MAX_STROKES, Stroke, apply_stroke
from .tiling import Key, Tiling

FOLLOW, ROUNDS, MAX_ROUNDS = 0.85, 2, 8


def check_terrain_options(follow: float, rounds: int, metres: float, strokes: Sequence[Stroke]) -> None:
    for name, value, most in (
        ("follow", follow, 1),
        ("rounds", rounds, MAX_ROUNDS),
        ("metres", metres, 10**10),
    ):
        if not 0 <= value <= most:
            raise TexganError(f"{name} = {value} is out of range. Give 0 to {most}.")
    if len(strokes) > MAX_STROKES:
        raise TexganError(
            f"A terrain cannot have over {MAX_STROKES} strokes. Paint the guide for large changes."
        )


def terrain_maps(model: Model) -> tuple[str, ...]:
    return (*model.info.maps, *(("normal", *LAYERS) if "height" in model.info.maps else ("cluster",)))


class Terrain(Surface):
    """The terrain of `size` (width, height) that `model` makes from `seed` and `guide`.

    The guide is a picture's path, an array in 0..1, or None for a random one. `follow`, 0 to 1, is how
    closely it is followed, and `rounds` how often the tiles are refined. `metres` is the map's width in
    the world, if not the model's own. The other options are those of `Texture`.
    """

    _margin = 1  # for slopes
    _field: TerrainField

    def __init__(
        self,
        model: Model,
        size: tuple[int, int],
        seed: int = 0,
        *,
        guide: Path | str | Array | None = None,
        follow: float = FOLLOW,
        rounds: int = ROUNDS,
        strokes: Sequence[Stroke] = (),
        metres: float = 0.0,
        wrap: Wrap = "none",
        maps: Sequence[str] = (),
        backend: Backend = "auto",
        device: str = "auto",
        chunk: int | None = None,
        notify: Notify = ignore,
    ) -> None:
        check_options(size, seed, chunk)
        check_terrain_options(follow, rounds, metres, strokes)
        info = model.info
        if not info.tiles:
            raise TexganError(
                f"The model {model.name!r} makes materials, not terrains. "
                "Use it with `bake`, or choose one such as mountains."
            )
        offered = terrain_maps(model)
        self.map_names = select_maps(model, offered, maps or [name for name in offered if name not in LAYERS])
        self.heights = info.tiles.heights
        self.metres_per_pixel = metres / size[0] or info.metres / info.exemplar_size or 1.0
        self._model, self._bank, pitch = model, Bank.of(model), TILE_CELLS * info.network.stride
        super().__init__(
            Program.whole(info.network, model.weights), size, pitch, wrap, backend, device, chunk, notify
        )
        chooser = Chooser(self._bank, self._guide(guide, seed), pitch, seed, follow, rounds)
        self._strokes = tuple(strokes)
        tiling = _stroked(Tiling(chooser), self._strokes)
        self._field = TerrainField(info.network, tiling, TileMaker(self._bank, model, backend))

    @property
    def depths(self) -> dict[str, int]:
        """The cluster map has each cluster's share in a channel of its own."""
        return {
            name: self._bank.info.clusters if name == "cluster" else depth
            for name, depth in super().depths.items()
        }

    def set_strokes(self, strokes: Sequence[Stroke]) -> list[Window]:
        """Replace the edits. Returns the parts of the tile that have changed."""
        check_terrain_options(0, 0, 0, strokes)
        strokes, tiling, kept = tuple(strokes), self._field.tiling, len(self._strokes)
        if strokes[:kept] != self._strokes:
            tiling, kept = replace(tiling, edited={}), 0
        changed = self._change_to(_stroked(tiling, strokes, kept), set(), [])
        self._strokes = strokes
        return changed

    def set_guide(self, guide: Path | str | Array | None) -> list[Window]:
        """Replace the guide. Returns the parts of the tile that have changed."""
        old = self._field.tiling
        chooser = replace(old.chooser, guide=self._guide(guide, old.chooser.seed))
        pitch = chooser.pitch
        box = chooser.guide.changed_from(old.chooser.guide, max(self._bank.info.smoothing, pitch / 5))
        if box is None:
            return []
        box = box.grown(MOST_SHIFT + pitch)
        sites = Window(box.top // pitch, box.left // pitch, box.height // pitch + 2, box.width // pitch + 2)
        sites = sites.grown(old.reach)
        stale = old.keys_in(sites)
        # Blocks far outside the tile show the guide's mirror images, and are not kept.
        inside = old.keys_in(Window(0, 0, *(pixels // pitch + 1 for pixels in self._extent)).grown(4))
        fresh = Tiling(chooser, {key: old.chosen[key] for key in inside - stale if key in old.chosen})
        return self._change_to(_stroked(fresh, self._strokes), stale, [box])

    def _guide(self, guide: Path | str | Array | None, seed: int) -> Guide:
        if guide is None:
            return Guide(random_values(self._bank, seed, self._extent), self._extent, self._wraps)
        picture = (
            read_guide(Path(guide).expanduser(), self._model) if isinstance(guide, Path | str) else guide
        )
        return Guide(guide_values(picture, self._model, self._extent), self._extent, self._wraps)

    def _change_to(self, tiling: Tiling, stale: set[Key], boxes: list[Window]) -> list[Window]:
        before, pitch = self._field.tiling, tiling.chooser.pitch
        for sites in changed_sites(before, tiling, {*before.edited, *tiling.edited, *stale}):
            boxes.append(sites.scaled(pitch).grown(pitch // 2))  # as far as its level and its tile reach
        self._field = replace(self._field, tiling=tiling)
        reach = halo(self._field.network) + SOFTENING * self._field.network.stride
        windows = (self._unstretched(box.grown(reach)).grown(self._margin) for box in boxes)
        return merged(part for window in windows for part in folded(window, self.tile, self._wraps))

    def _finish(self, values: Array, chunk: Window, maps: Maps) -> None:
        planes = {
            name: values[where].clip(0, 1) for name, where in channel_slices(self._model.info.maps).items()
        }
        for name in planes.keys() & maps.keys():
            maps[name].transpose(2, 0, 1)[:] = planes[name][:, 1:-1, 1:-1]
        if "normal" in maps or "slope" in maps:
            (height,), scale = (
                planes["height"],
                (self.heights[1] - self.heights[0]) / self.metres_per_pixel / 2,
            )
            east = (height[1:-1, :-2] - height[1:-1, 2:]) * np.float32(scale)
            north = (height[2:, 1:-1] - height[:-2, 1:-1]) * np.float32(scale)
            up = 1 / np.sqrt(1 + east * east + north * north)
            if "slope" in maps:
                maps["slope"][..., 0] = np.arctan(np.hypot(east, north)) / (math.pi / 2)
            if "normal" in maps:
                up *= 0.5
                for plane, part in zip(
                    maps["normal"].transpose(2, 0, 1), (east * up, north * up, up), strict=True
                ):
                    np.add(part, 0.5, out=plane)
        if "altitude" in maps:
            low, high = self._bank.info.span
            maps["altitude"][..., 0] = ((planes["height"][0, 1:-1, 1:-1] - low) / max(high - low, 1e-6)).clip(
                0, 1
            )
        if "cluster" in maps:
            rows, columns = (
                centres * ratio for centres, ratio in zip(chunk.centres(1), self._ratios, strict=True)
            )
            maps["cluster"][:] = self._field.cluster_shares(rows, columns)


def _stroked(tiling: Tiling, strokes: Sequence[Stroke], first: int = 0) -> Tiling:
    for number in range(first, len(strokes)):
        tiling = apply_stroke(tiling, strokes[number], number)
    return tiling
