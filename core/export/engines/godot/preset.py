"""Godot's conventions."""

from collections.abc import Mapping
from pathlib import Path

from ....base.plane import Window
from ....base.progress import Notify
from ...writers.sheet import Channel
from ..assets import Level, Material
from ..preset import COLOUR, ENGINE_MAPS, HEIGHT, MASKS, ORM, Files, Preset, Size, rgb
from . import terrain3d
from .material import write_material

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

    def write_level(self, level: Level, notify: Notify) -> dict[str, Path]:
        return {
            f"material{part.label}": self.write_material(
                Material(level.folder, level.name + part.label, part.files, transparent=False)
            )["material"]
            for part in level.parts
        }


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
