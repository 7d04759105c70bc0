"""The public terrain: a land's height source, its stages and its layers, as maps on the plane."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..base.arrays import Array, Maps
from ..base.errors import TexganError
from ..base.plane import Window
from ..base.progress import Notify, ignore
from ..inference.backends.choose import Backend
from ..inference.surface import MIN_CHUNK, Surface, Wrap, check_choices, check_options, select_maps
from ..maps.kinds import channel_slices
from ..model.model import Model
from .editor import Editor
from .finish import site_of, write_cover, write_slopes
from .grid import Grid, Shape
from .lands import land_of, layers_of, measures_of
from .layers.colours import coloured
from .layers.cover import Cover
from .layers.layers import Layer
from .layers.site import Site
from .options import COVER_MAPS, FOLLOW, ROUNDS, TerrainOptions, terrain_maps, usual_maps
from .places import located
from .sculpt.roads import RoadLine
from .sources.source import Setup
from .strokes import Stroke

_MOST_CELLS = 1280  # of the survey's grid, along the side of one chunk


class Terrain(Surface):
    """The terrain of `size` (width, height) that `model` makes from `seed` and `guide`.

    The guide is a picture's path, an array in 0..1, or None for a random one. `follow`, 0 to 1, is how
    closely it is followed, and `rounds` how often the tiles are refined. `metres` is the map's width in
    the world, and `relief` the height from its lowest point, which is then at 0, to its highest.
    Water stands up to `sea` metres. `drain` makes the valleys drain, as they do by default for a model of
    real scale. `layers` change what covers the land. `scale` stretches the finished terrain along x, y
    and its height. The other options are those of `Texture`.

    alpine_2, hills, island and mesas also take `erosion` and `rivers`, both 0 to 1; `snow_line` and
    `tree_line` in metres; and `guide_heights`, the true heights of the guide's black and white.
    """

    _margin = 1  # for slopes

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
        erosion: float | None = None,
        rivers: float | None = None,
        snow_line: float | None = None,
        tree_line: float | None = None,
        guide_heights: tuple[float, float] | None = None,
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
        check_choices(wrap, backend)
        options = TerrainOptions(
            follow=follow, rounds=rounds, metres=metres, relief=relief, sea=sea, drain=drain, erosion=erosion,
            rivers=rivers, snow_line=snow_line, tree_line=tree_line, guide_heights=guide_heights, scale=scale,
        )  # fmt: skip
        _check_model(model, options, layers)
        info = model.info
        self._model = model
        self.seed = seed
        self.land = land_of(info)
        self.land.check(model.name, options)
        self.map_names = select_maps(
            model, terrain_maps(info, len(layers)), maps or usual_maps(info, len(layers))
        )
        self._covers = [n for n in self.map_names if n in COVER_MAPS or (n == "color" and n not in info.maps)]

        guide, options, detail = located(guide, options, size, model, self.land.sketched, notify)
        self.measures = measures_of(info, size, options.metres, relief, wrap, options.guide_heights, detail)
        self.heights = (self.measures.heights[0] * scale[2], self.measures.heights[1] * scale[2])
        self.metres_per_pixel = self.measures.pixel * scale[0]
        self.metres_per_row = self.measures.pixel * scale[1]

        options = self.land.completed(options, self.measures)
        setup = Setup(model, options, self.measures, seed, wrap, backend, device, notify, bool(self._covers))
        cover = Cover.of(layers_of(info, coloured(layers)), notify)
        self.editor = Editor(self.land, setup, guide, strokes, cover, bool(self._covers))
        self._options = options
        source = self.editor.source
        super().__init__(source, size, wrap, _chunk_for(chunk or source.chunk, source.grid, size), notify)
        if sea is not None:
            _check_sea(sea, source.survey().heights[source.grid.tile], self.measures.heights[0], notify)
        if self.land.sketched and any(stroke.tool == "road" for stroke in strokes):
            self.editor.ground.roads.tell_of_earthworks(notify)

    @property
    def layers(self) -> tuple[Layer, ...]:
        return self.editor.cover.layers

    @property
    def grid(self) -> Grid:
        """The grid that the land is surveyed on. It does not depend on the size."""
        return self.editor.source.grid

    @property
    def sea(self) -> float | None:
        """The sea's level in metres, if there is one."""
        level = self.editor.source.survey().sea if all(self._wraps) else self._options.sea
        return level if level is not None and math.isfinite(level) else None

    @property
    def snow_line(self) -> float:
        assert self._options.snow_line is not None
        return self._options.snow_line

    @property
    def tree_line(self) -> float:
        assert self._options.tree_line is not None
        return self._options.tree_line

    @property
    def roads(self) -> tuple[RoadLine, ...]:
        """The centre lines of the road strokes, with `scale` applied."""
        if not self.editor.needs_ground:
            return ()
        ground = self.editor.ground
        plain = [RoadLine.of_cut(cut) for cut in ground.carving.cuts if cut.stroke.tool == "road"]
        return tuple(line.scaled(self._options.scale) for line in (*plain, *ground.roads.lines))

    @property
    def depths(self) -> dict[str, int]:
        """The cluster map has each cluster's share in a channel of its own."""
        assert self._model.info.tiles is not None
        clusters = self._model.info.tiles.clusters
        return {name: clusters if name == "cluster" else depth for name, depth in super().depths.items()}

    def set_strokes(self, strokes: Sequence[Stroke]) -> list[Window]:
        """Replace the edits. Returns the parts of the tile that have changed: all, if water has to settle."""
        return self.editor.settle(self.editor.draft_strokes(strokes))

    def set_guide(self, guide: Path | str | Array | None) -> list[Window]:
        """Replace the guide. Returns the parts of the tile that have changed."""
        return self.editor.settle(self.editor.draft_guide(guide))

    def set_layers(self, layers: Sequence[Layer]) -> list[Window]:
        """Replace what covers the land. Returns the parts of the tile that have changed."""
        return self.editor.set_layers(layers_of(self._model.info, coloured(layers)))

    def site(self, window: Window, shape: Shape | None = None) -> Site:
        """The land on a window of `grid`, or of any raster that has `shape` over the tile, before `scale`."""
        ground, around = self.editor.ground, window.grown(1)
        shape = shape or self.grid.shape
        if shape == self.grid.shape and self.grid.holds(around):
            heights = self.grid.taken(ground.survey.heights, around)
        else:
            heights = self.editor.source.heights_on(around, shape)
        area = ground.shaped(heights, around, shape)
        return site_of(ground, area, ground.drainage.water.on(area))

    def weights(self, site: Site) -> Array:
        """The layers' weights on `site`, as [layers, height, width]. They sum to 1."""
        return self.editor.cover.weights(site)

    def _finish(self, values: Array, chunk: Window, maps: Maps) -> None:
        editor, (low, high) = self.editor, self.measures.heights
        planes = {
            name: values[where].clip(0, 1) for name, where in channel_slices(self._model.info.maps).items()
        }
        if self.measures.real or self.measures.relief or editor.needs_ground:
            heights = editor.source.metres(values[-1])
            if editor.needs_ground:
                area = editor.ground.shaped(heights, chunk.grown(1), (self.tile.height, self.tile.width))
                heights = area.heights
                if self._covers:
                    covers = {name: maps[name] for name in self._covers}
                    write_cover(editor.ground, editor.cover, area, (low, high), covers)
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
            maps["cluster"][:] = editor.source.cluster_shares(chunk)


def _check_model(model: Model, options: TerrainOptions, layers: Sequence[Layer]) -> None:
    if not model.info.tiles:
        raise TexganError(
            f"The model {model.name!r} makes materials, not terrains. "
            "Use it with `bake`, or choose one such as mountains."
        )
    if "height" not in model.info.maps and (options.drain or options.sea is not None or layers):
        raise TexganError(
            f"The model {model.name!r} makes no heights, so it has no water and no layers. "
            "Leave them out, or choose one such as hills."
        )


def _check_sea(sea: float, heights: Array, lowest: float, notify: Notify) -> None:
    """`lowest` is the least height that the height map can hold."""
    low, high = float(heights.min()), float(heights.max())
    lies = f"This land lies between {low:.0f} and {high:.0f} m"
    if not lowest <= sea < high:
        outcome = "cover all" if sea >= high else "lie far below all"
        raise TexganError(f"A sea at {sea:g} m would {outcome} of it. {lies}; give a level in between.")
    if sea < low:
        notify(f"{lies}, so the sea at {sea:g} m covers none of it.")


def _chunk_for(wanted: int, grid: Grid, size: tuple[int, int]) -> int:
    """On a small map a pixel spans many cells of the grid, and a usual chunk would span gigabytes of them."""
    cells = grid.shape[1] / size[0]
    return min(wanted, max(MIN_CHUNK, math.ceil(_MOST_CELLS / cells))) if cells > 1 else wanted
