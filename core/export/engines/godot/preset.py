"""Godot's conventions."""

from collections.abc import Collection, Mapping
from pathlib import Path

from ....base.plane import Window
from ....base.progress import Notify
from ...writers.sheet import Channel
from ..assets import Level, Material
from ..preset import COLOUR, ENGINE_MAPS, HEIGHT, MASKS, ORM, Files, Preset, Size, rgb
from . import level as scene
from . import terrain3d
from .material import write_material
from .resource import write_import_settings

_LAYER: Files = {
    "albedo_height": ("albedo_height", (*rgb("color"), Channel("height"))),
    "normal_roughness": ("normal_roughness", (*rgb("normal"), Channel("roughness"))),
}


class Godot(Preset):
    def check_scale(self, scale: tuple[float, float]) -> None:
        terrain3d.check_square(scale)

    def legal_terrain(self, size: Size, tile: int | None) -> tuple[Size, int | None]:
        return size, tile and terrain3d.legal_tile(max(size), tile)

    def import_settings(self, level: Level, tiles: Mapping[str, Window], notify: Notify) -> dict[str, str]:
        return terrain3d.import_settings(level, tiles, notify)

    def layer_settings(self, name: str, metres: float, level: Level) -> dict[str, str]:
        return {f"UV Scale of {name}": f"{terrain3d.uv_scale(metres):.4g}"}

    def write_material(self, material: Material) -> dict[str, Path]:
        path = material.folder / f"{material.name}.tres"
        write_material(path, material.files, material.transparent)
        return {"material": path}

    def scene_files(self, area: Window) -> Collection[str]:
        return scene.MAPS if max(area.width, area.height) <= scene.MOST_SIDE else ()

    def write_level(self, level: Level, notify: Notify) -> dict[str, Path]:
        files = {}
        for part in level.parts:
            material = Material(level.folder, level.name + part.label, part.files, transparent=False)
            files[f"material{part.label}"] = self.write_material(material)["material"]
            for key, path in part.files.items():
                if path.suffix != ".r16" and path not in level.whole.values():
                    scene.write_texture_settings(
                        path, mipmaps=key not in ("height", "control", "water_level")
                    )
        for table in level.tables:  # which Godot would take for translations
            write_import_settings(table, "keep", {})
        if "height" in level.whole and min(level.area.width, level.area.height) > 1:
            return files | scene.write_level(level)
        if level.rasters:
            notify(f"No scene is written: it needs the height map, of 2 to {scene.MOST_SIDE} pixels a side.")
        return files


GODOT = Godot(
    "godot",
    {
        "color": ("albedo", COLOUR),
        "normal": ("normal", rgb("normal")),
        "orm": ("orm", ORM),
        "height": ("height", HEIGHT),
        **_LAYER,
        **MASKS,
    },
    layer_files=_LAYER,
    formats=("png", "exr", "r16"),
    shared_border=False,
    terrain_height="exr",
    terrain_maps=(*ENGINE_MAPS, "control"),
    least_layer_metres=2 / terrain3d.MOST_UV_SCALE,
)
