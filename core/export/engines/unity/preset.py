"""Unity's conventions: smoothness in a mask's alpha, and raw height maps of 2^n + 1 pixels."""

from collections.abc import Collection, Mapping
from pathlib import Path

from ....base.plane import Window
from ....base.progress import Notify
from ...writers.sheet import Channel
from ..assets import Level
from ..preset import COLOUR, ENGINE_MAPS, HEIGHT, MASKS, Files, Preset, Size, rgb, whole_tiles
from .level import write_level

_MOST_TEXTURE = 16384
_SIDES = tuple(2**power + 1 for power in range(5, 13))
_MASK = (Channel("metalness"), Channel("ao"), Channel(None, offset=1), Channel("roughness", 0, -1, 1))
_LAYER_MASK = (*_MASK[:2], *HEIGHT, _MASK[3])  # the terrain shaders read a layer's height from blue


class Unity(Preset):
    def legal_terrain(self, size: Size, tile: int | None) -> tuple[Size, int | None]:
        size, side = whole_tiles(size, tile, _SIDES)
        return size, side if max(size) > side else None

    def scene_files(self, area: Window) -> Collection[str]:
        return ("splat", "splat2") if max(area.width, area.height) <= _MOST_TEXTURE else ()

    def write_level(self, level: Level, notify: Notify) -> dict[str, Path]:
        if "height" not in level.rasters or any(part.window.width not in _SIDES for part in level.parts):
            return {}  # UDIM tiles, for one, are no terrains
        if level.layers and not level.whole:
            notify(f"Unity reads no picture over {_MOST_TEXTURE} pixels, so the script paints no layers.")
        return write_level(level)

    def import_settings(self, level: Level, tiles: Mapping[str, Window], notify: Notify) -> dict[str, str]:
        tile = next(iter(tiles.values()))
        width, length = level.vertex_span(tile)
        low, high = level.heights
        return {
            "Depth": "Bit 16",
            "Resolution": str(tile.width),
            "Byte Order": "Windows",
            "Flip Vertically": "on",
            "Terrain Size": f"X {width:.7g}, Y {high - low:.6g}, Z {length:.7g}",
            "Position": f"Y {low:.6g}",
        }


def _pipeline(name: str, colour_suffix: str, mask_suffix: str) -> Unity:
    material: Files = {
        "color": (colour_suffix, COLOUR),
        "normal": ("Normal", rgb("normal")),
        "mask": (mask_suffix, _MASK),
        "height": ("Height", HEIGHT),
    }
    return Unity(
        name,
        {**material, **MASKS},
        layer_files={**material, "mask": ("MaskMap", _LAYER_MASK)},
        raw_suffix=".raw",
        tile_name="_{x}_{z}",
        terrain_height="r16",
        terrain_maps=ENGINE_MAPS,
    )


UNITY_URP = _pipeline("unity-urp", "BaseMap", "MetallicSmoothness")
UNITY_HDRP = _pipeline("unity-hdrp", "BaseColorMap", "MaskMap")
