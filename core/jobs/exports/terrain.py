"""What a terrain's bake writes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...base.plane import Window
from ...base.progress import Notify
from ...export.engines.assets import Level, LevelLayer
from ...export.engines.preset import packings
from ...export.writers.overview import block_means
from ...export.writers.png import save_packed
from ...export.writers.scratch import Raster, scratch_sheet
from ...export.writers.sheet import Packing, Part, Sheet
from ...maps.kinds import SPLAT_NAMES
from ...model.model import Model
from ...terrain.options import terrain_maps
from ...terrain.terrain import Terrain
from ..layers import coloured, texture_of, texture_side
from .export import Companions, Export
from .tiles import tile_windows

if TYPE_CHECKING:
    from ..terrain import TerrainJob

_RULE_MASKS = ("slope", "altitude", "cluster")  # a land of real scale has its layers' weights instead


class TerrainExport(Export["TerrainJob", Terrain]):
    def __init__(self, job: "TerrainJob", model: Model, notify: Notify) -> None:
        super().__init__(job, model)
        self.preset.check_scale(job.scale[:2])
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
            wanted &= {"normal", *_RULE_MASKS}
        if info.tiles.level:
            wanted -= set(_RULE_MASKS)
        return tuple(name for name in terrain_maps(info) if name in wanted or name in info.maps)

    def _tile_sides(self, size: tuple[int, int], tile: int) -> tuple[int, int]:
        if self.job.udim:
            return tile, tile
        return self.preset.tile_side(size[0], tile), self.preset.tile_side(size[1], tile)

    def _windows(self, most: int) -> dict[str, Window]:
        job = self.job
        sides = self._tile_sides(job.window or job.size, job.tile or 1)
        return tile_windows(job, sides, int(self.preset.shared_border and not job.udim), most)

    def _packings(self, surface: Terrain) -> dict[str, Packing]:
        return packings(self.preset, surface.depths, self.job.format, surface.heights)

    def other_sheets(self, surface: Terrain, parts: Sequence[Part]) -> list[Sheet]:
        area = _area(parts)
        return [scratch_sheet(name, area) for name in self.preset.scene_maps if name in surface.map_names]

    def write_companions(
        self, surface: Terrain, parts: Sequence[Part], rasters: Mapping[str, Raster], notify: Notify
    ) -> Companions:
        layered = bool({"splat", "control"} & set(surface.map_names))
        level = Level(
            self.folder,
            self.name,
            _area(parts),
            parts,
            pixel=(surface.metres_per_pixel, surface.metres_per_row),
            heights=surface.heights,
            rasters=rasters,
            layers=self._write_layers(surface) if layered else (),
            triangles=self.job.triangles,
            credit=self.model.info.credit,
        )
        files = self.preset.write_level(level, notify)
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
            facts = {"height_range_metres": surface.heights, "import": settings}
        if layered:
            materials = (Path(layer.material or "").stem for layer in surface.layers)
            facts["layers"] = dict(zip(SPLAT_NAMES, materials, strict=True))
        return Companions(files, facts)

    def _write_layers(self, surface: Terrain) -> list[LevelLayer]:
        """Bake each layer's textures, packed as the engine wants them."""
        job, preset = self.job, self.preset
        if preset.layer_files is None:
            return []
        layers = []
        for name, layer in zip(SPLAT_NAMES, surface.layers, strict=True):
            texture = texture_of(layer, texture_side(job.size), job.backend, job.device)
            maps, metres = texture.maps, texture.metres
            while metres < preset.least_layer_metres:
                maps = {key: np.tile(values, (2, 2, 1)) for key, values in block_means(maps, 2).items()}
                metres *= 2
            depths = {key: values.shape[2] for key, values in maps.items()}
            files = {}
            for suffix, packing in packings(
                replace(preset, files=preset.layer_files), depths, "png", None
            ).items():
                files[packing.key] = self.folder / preset.file_name(f"{self.name}_{name}_{suffix}", "png")
                save_packed(files[packing.key], packing, maps)
            layers.append(LevelLayer(name, files, metres))
        return layers


def _area(parts: Sequence[Part]) -> Window:
    return reduce(Window.joined, (part.window for part in parts))
