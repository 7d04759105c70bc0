"""A terrain: guide -> tiles -> latent field -> heights -> valleys, sculpting and rivers -> maps."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from ..base.arrays import Array, Maps
from ..base.errors import TexganError
from ..base.plane import Window
from ..base.progress import Notify, ignore
from ..inference.backends.base import Program
from ..inference.backends.choose import Backend, choose_decoder
from ..inference.surface import Surface, Wrap, check_options, select_maps
from ..maps.kinds import channel_slices
from ..model.model import TILE_CELLS, Model
from .finish import WET_MAPS, write_cover, write_slopes
from .ground import Ground, Survey, solve
from .layers.layers import Layer, layers_of
from .options import FOLLOW, ROUNDS, check_terrain_options, terrain_maps, usual_maps
from .scale.basin import random_basin
from .scale.measures import measures_of
from .scale.pyramid import STAGE_REACH, Decoders, Pyramid, traced_share
from .scale.surveying import Gauge, grid_for, scaled_to
from .scale.volcano import random_volcano
from .strokes import Stroke, apply_stroke
from .tilegan.bank import Bank, TileMaker
from .tilegan.changes import changed_sites, folded, halo, merged
from .tilegan.field import SOFTENING, TerrainField
from .tilegan.guide import Guide
from .tilegan.mrf import Chooser
from .tilegan.roughen import MOST_SHIFT
from .tilegan.sketch import guide_values, random_values, read_guide
from .tilegan.tiling import Key, Tiling

_TRACED_FINENESS = 4  # how many times finer a guide is kept when its small forms are to show


class Terrain(Surface):
    """The terrain of `size` (width, height) that `model` makes from `seed` and `guide`.

    The guide is a picture's path, an array in 0..1, or None for a random one. `follow`, 0 to 1, is how
    closely it is followed, and `rounds` how often the tiles are refined. `metres` is the map's width in
    the world, and `relief` the height from its lowest point, which is then at 0, to its highest.
    Water stands up to `sea` metres. `drain` makes the valleys drain, as they do by default for a model of
    real scale. `layers` change what covers the land. `scale` stretches the finished terrain along x, y
    and its height. The other options are those of `Texture`.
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
        relief: float = 0.0,
        sea: float | None = None,
        drain: bool | None = None,
        layers: Sequence[Layer] = (),
        scale: tuple[float, float, float] = (1.0, 1.0, 1.0),
        wrap: Wrap = "none",
        maps: Sequence[str] = (),
        backend: Backend = "auto",
        device: str = "auto",
        chunk: int | None = None,
        notify: Notify = ignore,
    ) -> None:
        check_options(size, seed, chunk)
        check_terrain_options(follow, rounds, metres, strokes, relief, sea, scale)
        info = model.info
        if not info.tiles:
            raise TexganError(
                f"The model {model.name!r} makes materials, not terrains. "
                "Use it with `bake`, or choose one such as mountains."
            )
        if "height" not in info.maps and (drain or sea is not None or layers):
            raise TexganError(
                f"The model {model.name!r} makes no heights, so it has no water and no layers. "
                "Leave them out, or choose one such as alpine."
            )
        self.map_names = select_maps(model, terrain_maps(info), maps or usual_maps(info))
        self.measures = measures = measures_of(info, size, metres, relief, wrap)
        self.layers = layers_of(model.name, info, layers)
        self.heights = (measures.heights[0] * scale[2], measures.heights[1] * scale[2])
        self.metres_per_pixel, self.metres_per_row = measures.pixel * scale[0], measures.pixel * scale[1]
        self._real, self._sea, self._follow = measures.real, sea, follow
        self._drain = self._real if drain is None else drain
        self._covers = [n for n in self.map_names if n in WET_MAPS or (n == "color" and n not in info.maps)]
        self._model = model = scaled_to(model, measures, traced_share(follow))
        self._bank, pitch = Bank.of(model), TILE_CELLS * info.network.stride
        program = Program.whole(info.network, model.weights)
        super().__init__(program, measures.native, pitch, wrap, backend, device, chunk, notify)
        self.tile = Window(0, 0, size[1], size[0])
        self._ratios = (self._extent[0] / size[1], self._extent[1] / size[0])
        self._decoders = Decoders(model, lambda part: choose_decoder(part, backend, device, ignore))
        self._sketched, self._strokes = guide is not None, self._checked(strokes)
        chooser = Chooser(self._bank, self._guide(guide, seed), pitch, seed, follow, rounds)
        tiling = _stroked(Tiling(chooser), self._strokes)
        maker = TileMaker(self._bank, model, "numpy" if self._drain or self._covers else backend)
        self._use(TerrainField(info.network, tiling, maker))  # water is surveyed on NumPy alone
        self._ground: Ground | None = None
        self._gauge = Gauge.of(self._pyramid, measures)
        if sea is not None:
            self._surveyed().check_sea(measures.heights[0], notify)

    @property
    def depths(self) -> dict[str, int]:
        """The cluster map has each cluster's share in a channel of its own."""
        return {
            name: self._bank.info.clusters if name == "cluster" else depth
            for name, depth in super().depths.items()
        }

    def set_strokes(self, strokes: Sequence[Stroke]) -> list[Window]:
        """Replace the edits. Returns the parts of the tile that have changed: all, if water has to settle."""
        return self._settled(self.draft_strokes(strokes))

    def set_guide(self, guide: Path | str | Array | None) -> list[Window]:
        """Replace the guide. Returns the parts of the tile that have changed."""
        return self._settled(self.draft_guide(guide))

    def draft_strokes(self, strokes: Sequence[Stroke]) -> list[Window]:
        """`set_strokes` at once, with the water as it was. `settling` then brings that up to date."""
        strokes, tiling, changed = self._checked(strokes), self._field.tiling, []
        old, new = (
            [item for item in enumerate(some) if not item[1].sculpts] for some in (self._strokes, strokes)
        )
        if new != old:
            grown = new[: len(old)] == old
            tiling = (
                _stroked(tiling, strokes, new[len(old)][0])
                if grown
                else _stroked(replace(tiling, edited={}), strokes)
            )
            changed = self._change_to(tiling, set(), [])
        if _sculpting(strokes) != _sculpting(self._strokes):
            before = self._solved()
            self._ground = before.with_strokes(_sculpting(strokes))
            boxes = self._ground.carving.changed_from(before.carving, self._shape)
            changed = self._folded([*changed, *(box.grown(self._margin) for box in boxes)])
        self._strokes = strokes
        return changed

    def draft_guide(self, guide: Path | str | Array | None) -> list[Window]:
        """`set_guide` at once, with the water as it was."""
        old = self._field.tiling
        chooser = replace(old.chooser, guide=self._guide(guide, old.chooser.seed))
        pitch, self._sketched = chooser.pitch, guide is not None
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
        changed = self._change_to(_stroked(fresh, self._strokes), stale, [box])
        self._gauge = Gauge.of(self._pyramid, self.measures)
        return [self.tile] if self.measures.relief else changed

    def set_layers(self, layers: Sequence[Layer]) -> list[Window]:
        """Replace what covers the land. Returns the parts of the tile that have changed."""
        old, self.layers = self.layers, layers_of(self._model.name, self._model.info, layers)
        return [self.tile] if self._covers and self.layers != old else []

    @property
    def is_settled(self) -> bool:
        return not self._ground or (self._survey is self._ground.survey and not self._ground.stale)

    def settling(self) -> Callable[[], Ground]:
        """The work that settles the water after drafts, for any thread. `adopt` takes its result."""
        return partial(solve, self._surveyed(), _sculpting(self._strokes), self._ground)

    def adopt(self, ground: Ground) -> list[Window]:
        """Returns the parts of the tile that have changed: none, if the edits have moved on meanwhile."""
        strokes = [cut.stroke for cut in ground.carving.cuts]
        if ground.survey is not self._survey or strokes != _sculpting(self._strokes):
            return []
        self._ground = ground
        return [self.tile]

    def _settled(self, changed: list[Window]) -> list[Window]:
        return changed if self.is_settled else self.adopt(self.settling()())

    @property
    def _shape(self) -> tuple[int, int]:
        return self.tile.height, self.tile.width

    def _use(self, field: TerrainField) -> None:
        (low, high), info = self._bank.info.heights, self._model.info
        self._field = field
        self._pyramid = Pyramid(self._decoders, field, (high - low) * info.exemplar_size / (info.metres or 1))
        self._survey: Survey | None = None

    def _guide(self, guide: Path | str | Array | None, seed: int) -> Guide:
        if guide is None and not self._real:
            return Guide(random_values(self._bank, seed, self._extent), self._extent, self._wraps)
        if guide is None:
            invent = random_volcano if self._bank.info.climate == "volcanic" else random_basin
            guide = invent(seed, self._extent, self._wraps)
        picture = (
            read_guide(Path(guide).expanduser(), self._model, self._notify)
            if isinstance(guide, Path | str)
            else guide
        )
        rows, columns = (
            side * (_TRACED_FINENESS if self._real and traced_share(self._follow) else 1)
            for side in self._extent
        )
        return Guide(guide_values(picture, self._model, (rows, columns)), self._extent, self._wraps)

    def _surveyed(self) -> Survey:
        if self._survey is None:
            grid = grid_for(self._extent, self.measures, self._wraps)
            bottom, top = self.measures.span
            meant = self._drain and self._sketched and self._bank.info.guided == 1
            self._survey = Survey(
                grid,
                land=self._gauge.metres(self._pyramid.on(grid.cells, grid.shape, survey=True)),
                sketch=self._gauge.metres(self._pyramid.sketched(grid.cells, grid.shape)) if meant else None,
                relief=top - bottom,
                sea=self._sea,
                drain=self._drain,
                gullied=grid.shape[1] > self._extent[1],
                wet=bool(self._covers),
                seed=self._field.tiling.chooser.seed,
            )
        return self._survey

    def _solved(self) -> Ground:
        self._ground = self._ground or solve(self._surveyed(), _sculpting(self._strokes))
        return self._ground

    def _needs_ground(self) -> bool:
        return bool(self._drain or self._covers or _sculpting(self._strokes))

    def _checked(self, strokes: Sequence[Stroke]) -> tuple[Stroke, ...]:
        check_terrain_options(strokes=strokes)
        if (found := _sculpting(strokes)) and "height" not in self._model.info.maps:
            raise TexganError(
                f"The model {self._model.name!r} makes no heights for the tool {found[0].tool}. "
                "Use another tool, or choose a model such as alpine."
            )
        return tuple(stroke.on_width(self.measures.metres[0]) for stroke in strokes)

    def _change_to(self, tiling: Tiling, stale: set[Key], boxes: list[Window]) -> list[Window]:
        before, pitch = self._field.tiling, tiling.chooser.pitch
        for sites in changed_sites(before, tiling, {*before.edited, *tiling.edited, *stale}):
            boxes.append(sites.scaled(pitch).grown(pitch // 2))  # as far as its level and its tile reach
        self._use(replace(self._field, tiling=tiling))
        reach = halo(self._field.network) + SOFTENING * self._field.network.stride + STAGE_REACH * self._real
        return self._folded([self._unstretched(box.grown(reach)).grown(self._margin) for box in boxes])

    def _folded(self, windows: list[Window]) -> list[Window]:
        return merged(part for window in windows for part in folded(window, self.tile, self._wraps))

    def _start(self, window: Window) -> Callable[[], Array]:
        if self._needs_ground():
            self._solved()  # first, since the survey keeps what it decodes for the windows
        kept = self._model.info.maps == ("height",) and self._pyramid.holds(window, self._shape)
        if not (self._real or kept):
            return super()._start(window)
        heights = self._pyramid.on(window, self._shape)[None]
        return lambda: heights

    def _finish(self, values: Array, chunk: Window, maps: Maps) -> None:
        info, (low, high) = self._model.info, self.measures.heights
        planes = {name: values[where].clip(0, 1) for name, where in channel_slices(info.maps).items()}
        if self._real or self.measures.relief or self._needs_ground():
            heights = self._gauge.metres(values[-1])
            if self._needs_ground():
                shaped = self._solved().shaped(heights, chunk.grown(1), self._shape)
                heights, covers = shaped[0], {name: maps[name] for name in self._covers}
                if covers:
                    write_cover(self._solved(), self.measures, self.layers, shaped, chunk, covers)
            planes["height"] = ((heights[None] - np.float32(low)) / np.float32(high - low)).clip(0, 1)
        for name in planes.keys() & maps.keys():
            maps[name].transpose(2, 0, 1)[:] = planes[name][:, 1:-1, 1:-1]
        if "normal" in maps or "slope" in maps:
            rise = self.heights[1] - self.heights[0]
            write_slopes(
                planes["height"][0], (rise / self.metres_per_row, rise / self.metres_per_pixel), maps
            )
        if "altitude" in maps:
            maps["altitude"][..., 0] = self.measures.altitude(planes["height"][0, 1:-1, 1:-1])
        if "cluster" in maps:
            rows, columns = (
                centres * ratio for centres, ratio in zip(chunk.centres(1), self._ratios, strict=True)
            )
            maps["cluster"][:] = self._field.cluster_shares(rows, columns)


def _sculpting(strokes: Sequence[Stroke]) -> list[Stroke]:
    return [stroke for stroke in strokes if stroke.sculpts]


def _stroked(tiling: Tiling, strokes: Sequence[Stroke], first: int = 0) -> Tiling:
    for number in range(first, len(strokes)):
        if not strokes[number].sculpts:
            tiling = apply_stroke(tiling, strokes[number], number)
    return tiling
