"""glTF's conventions."""

from pathlib import Path

from ....base.progress import Notify
from ..assets import Level, Material
from ..preset import COLOUR, HEIGHT, MASKS, ORM, Files, Preset, rgb
from . import scenes


class Gltf(Preset):
    def write_material(self, material: Material) -> dict[str, Path]:
        return {"scene": scenes.write_material(material)}

    def write_level(self, level: Level, notify: Notify) -> dict[str, Path]:
        return scenes.write_level(level, notify)


_MATERIAL: Files = {
    "color": ("BaseColor", COLOUR),
    "normal": ("Normal", rgb("normal")),
    "orm": ("ORM", ORM),
    "height": ("Height", HEIGHT),
}
GLTF = Gltf(
    "gltf",
    {**_MATERIAL, **MASKS},
    layer_files=_MATERIAL,
    formats=("png",),
    terrain_maps=("normal", "color", "water", "water_level", "splat", "splat2", "road"),
)
