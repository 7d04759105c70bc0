"""What a terrain's bake writes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...base.arrays import Maps
from ...base.errors import TexganError
from ...base.files import write_text
from ...base.plane import Window
from ...base.progress import Notify
from ...export.engines.assets import Level, LevelLayer, Road
from ...export.engines.gltf.foreign import pack_foreign
from ...export.engines.preset import RULE_MASKS, packings
from ...export.writers.overview import block_means
from ...export.writers.png import save_packed
from ...export.writers.scratch import Raster, scratch_sheet
from ...export.writers.sheet import Channel, Format, Packing, Part, Sheet
from ...maps.colour import to_linear
from ...model.model import Model
from ...terrain.layers.layers import Layer
from ...terrain.options import terrain_maps
from ...terrain.scatter.rules import rules_of
from ...terrain.scatter.scatter import Scatter
from ...terrain.terrain import Terrain
from ..layers import coloured, texture_of, texture_side
from .export import Companions, Export
from .props import Props, points_on, write_points
from .tiles import tile_windows

if TYPE_CHECKING:
    from ..terrain import TerrainJob

_READ_BACK = ("height", "water", "water_level")  # the maps that scenes are built from


class TerrainExport(Export["TerrainJob", Terrain]):
    def __init__(self, job: "TerrainJob", model: Model, notify: Notify) -> None:
        super().__init__(job, model)
        self.preset.check_scale(job.scale[:2])
        self._scatter: Scatter | None = None
        self._rules = rules_of(job.scatter_rules) if job.scatter else ()
        if job.scatter and model.info.tiles and "height" not in model.info.maps:
            raise TexganError(
                f"The model {model.name!r} makes no heights, so nothing can be scattered on it. "
                "Leave out scatter, or choose a model such as island."
            )
        for rule in self._rules:
            if rule.mesh and self.preset.terrain_maps:
                pack_foreign(Path(rule.mesh).expanduser())  # so that a bad file is refused before the work
        if model.info.tiles:  # any other model is refused when the surface is made
            # The colours are settled here, since a cluster's workers may lack the layers' materials.
            self.job = replace(self.job, layers=coloured(job.layers))
            if self.preset.terrain_maps:
                self.job = replace(self._legal(notify), maps=job.maps or self._wanted_maps())

    def _legal(self, notify: Notify) -> "TerrainJob":
        """The job at the nearest size that the engine takes."""
        job, tiles = self.job, self.model.info.tiles
        asked = job.window or job.size
        legal, tile = self.preset.legal_terrain(asked, job.tile)
        size = self.preset.tiled_size(legal, tile) if tile and not job.udim else legal
        if size != asked or (tile or size[0]) != (job.tile or size[0]):
            in_tiles = ", in tiles of {}x{}".format(*self._tile_sides(size, tile)) if tile else ""
            notify(f"For {job.preset} the terrain is {size[0]}x{size[1]} pixels{in_tiles}.")
        if job.window:
            return replace(job, tile=tile, window=size)
        # Where the size decides the land, equal tiles only move the edge: it stays what one file holds.
        width, height = size if (tiles and tiles.level) or job.wrap != "none" else legal
        # An engine's last row of vertices is its neighbour's first, also where the neighbour is itself.
        period = (width - ("x" in job.wrap), height - ("y" in job.wrap))
        return replace(job, tile=tile, size=period, window=size)

    def _wanted_maps(self) -> tuple[str, ...]:
        info = self.model.info
        assert info.tiles is not None
        wanted = set(self.preset.terrain_maps)
        if info.maps != ("height",):  # a model with colours of its own has no water and no layers
            wanted &= {"normal", *RULE_MASKS}
        if info.tiles.level:
            wanted -= set(RULE_MASKS)
        return tuple(name for name in terrain_maps(info) if name in wanted or name in info.maps)

    def _tile_sides(self, size: tuple[int, int], tile: int) -> tuple[int, int]:
        if self.job.udim:
            return tile, tile
        return self.preset.tile_side(size[0], tile), self.preset.tile_side(size[1], tile)

    def _windows(self, most: int) -> dict[str, Window]:
        job = self.job
        sides = self._tile_sides(job.window or job.size, job.tile or 1)
        return tile_windows(job, sides, int(self.preset.shared_border and not job.udim), most)

    def _packings(self, surface: Terrain, kind: Format | None = None) -> dict[str, Packing]:
        densities = {f"density_{rule.kind}": f"Density_{rule.kind}" for rule in self._rules}
        files = {
            **self.preset.files,
            **self.preset.weight_files([str(layer.name) for layer in surface.layers]),
            **{key: (suffix, (Channel(key),)) for key, suffix in densities.items()},
        }
        depths = surface.depths | dict.fromkeys(densities, 1)
        return packings(replace(self.preset, files=files), depths, kind or self.job.format, surface.heights)

    def other_sheets(self, surface: Terrain, parts: Sequence[Part]) -> list[Sheet]:
        area = _area(parts)
        read_back = _READ_BACK if self.preset.terrain_maps else _READ_BACK[: bool(self._rules)]
        planned = {sheet.path for part in parts for sheet in part.sheets}
        return [
            *(scratch_sheet(name, area) for name in read_back if name in surface.map_names),
            *(
                replace(sheet, packing=replace(sheet.packing, key=f"level_{sheet.packing.key}"))
                for sheet in self._scene_sheets(surface, area)
                if sheet.path not in planned
            ),
        ]

    def _scene_sheets(self, surface: Terrain, area: Window) -> list[Sheet]:
        wanted = self.preset.scene_files(area)
        return [
            Sheet(self.folder / self.preset.file_name(self._stem(suffix, ""), packing.format), packing, area)
            for suffix, packing in self._packings(surface, "png").items()
            if packing.key in wanted
        ]

    def derived_maps(self, surface: Terrain) -> Callable[[Window], Maps] | None:
        if not self._rules:
            return None
        scatter = self._scatter = Scatter(surface, self.job.scatter_rules)
        return lambda window: {
            f"density_{kind}": values for kind, values in scatter.densities(window).items()
        }

    def write_companions(
        self, surface: Terrain, parts: Sequence[Part], rasters: Mapping[str, Raster], notify: Notify
    ) -> Companions:
        layered = bool({"splat", "control"} & set(surface.map_names))
        level = self._level(surface, parts, rasters, layered)
        level, files = self._with_scatter(level, surface)
        if level.roads:
            files["roads"] = level.path("_Roads.csv")
            _write_roads(files["roads"], level.roads)
        tables = [files[key] for key in ("scatter", "roads") if key in files]
        files |= self.preset.write_level(replace(level, tables=tables), notify)
        settings = {}
        if "height" in surface.map_names:
            settings = self.preset.import_settings(level, {part.label: part.window for part in parts}, notify)
        for layer in level.layers:
            files |= {f"{layer.name}_{key}": path for key, path in layer.files.items()}
            settings |= self.preset.layer_settings(layer.name, layer.metres, level)
        if settings and self.preset.terrain_maps:
            notify("Import it with: " + "; ".join(f"{label}: {value}" for label, value in settings.items()))
        facts: dict[str, Any] = {}
        if "height" in self.model.info.maps:
            facts = {"height_range_metres": surface.heights, "sea_metres": level.sea, "import": settings}
        if layered:
            facts["layers"] = {layer.name: Path(layer.material or "").stem for layer in surface.layers}
        return Companions(files, facts)

    def _level(
        self, surface: Terrain, parts: Sequence[Part], rasters: Mapping[str, Raster], layered: bool
    ) -> Level:
        area = _area(parts)
        pixel = (surface.metres_per_pixel, surface.metres_per_row)
        corner = np.array([area.left * pixel[0], 0, area.top * pixel[1]])
        return Level(
            self.folder,
            self.name,
            area,
            parts,
            pixel,
            surface.heights,
            rasters,
            self.job.triangles,
            self.model.info.credit,
            whole={sheet.packing.key: sheet.path for sheet in self._scene_sheets(surface, area)},
            sea=None if surface.sea is None else surface.sea * self.job.scale[2],
            layers=[
                self._write_layer(layer, surface.land.sketched)
                for layer in surface.layers
                if layered and self.preset.layer_files
            ],
            roads=[
                Road(road.points[:, [0, 2, 1]] - corner, road.width, road.bridges) for road in surface.roads
            ],
        )

    def _with_scatter(self, level: Level, surface: Terrain) -> tuple[Level, dict[str, Path]]:
        """Write the points. Returns the level, with props if an engine wants them, and the new files."""
        if not self._rules:
            return level, {}
        scatter = self._scatter or Scatter(surface, self.job.scatter_rules)
        files = {"scatter": level.path("_Scatter.csv")}
        if not self.preset.terrain_maps:
            write_points(files["scatter"], scatter.kinds, points_on(level, scatter))
            return level, files
        blocks = list(points_on(level, scatter))
        write_points(files["scatter"], scatter.kinds, blocks)
        props = Props(level)
        return replace(level, props=props.of(scatter, blocks)), files | props.files

    def _write_layer(self, layer: Layer, varied: bool) -> LevelLayer:
        """Bake a layer's textures, packed as the engine wants them."""
        job = self.job
        preset = replace(self.preset, files=self.preset.layer_files or {})
        texture = texture_of(layer, texture_side(job.size), job.backend, job.device, varied=varied)
        maps, metres = texture.maps, texture.metres
        while metres < preset.least_layer_metres:
            maps = {key: np.tile(values, (2, 2, 1)) for key, values in block_means(maps, 2).items()}
            metres *= 2
        files = {}
        for suffix, packing in packings(
            preset, {key: one.shape[2] for key, one in maps.items()}, "png", None
        ).items():
            files[packing.key] = self.folder / preset.file_name(f"{self.name}_{layer.name}_{suffix}", "png")
            save_packed(files[packing.key], packing, maps)
        colour = to_linear(maps["color"][::3, ::3]).mean((0, 1), dtype=float)
        height = maps.get("height", np.array(0.5))
        return LevelLayer(
            str(layer.name),
            files,
            metres,
            tuple(colour.tolist()),
            (float(height.mean()), float(height.std())),
        )


def _write_roads(path: Path, roads: Sequence[Road]) -> None:
    lines = ["road,x,y,z,width,bridge"]
    for number, road in enumerate(roads, 1):
        lines += (
            f"{number},{east:.2f},{south:.2f},{up:.2f},{road.width:.2f},{bridge:d}"
            for (east, up, south), bridge in zip(road.points.tolist(), road.bridges.tolist(), strict=True)
        )
    write_text(path, "\n".join(lines) + "\n")


def _area(parts: Sequence[Part]) -> Window:
    return reduce(Window.joined, (part.window for part in parts))
