"""Unreal Engine: DirectX normals, one weight map for each layer, and landscapes of whole sections."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path

from ...base.plane import Window
from ...base.progress import Notify
from ..writers.sheet import Channel
from .assets import Level
from .gltf.scenes import write_loose_meshes
from .preset import COLOUR, ENGINE_MAPS, HEIGHT, MASKS, ORM, Files, Preset, Size, whole_tiles

_SIDES = (127, 253, 505, 1009, 2017, 4033, 8129)
# A landscape is built of sections with that many quads a side. The first is the recommended one.
_SECTIONS = (63, 127, 31, 255)
_NORMAL_DX = (Channel("normal", 0), Channel("normal", 1, -1, 1), Channel("normal", 2))
_SPLATS = ("splat", "splat2")
_MATERIAL: Files = {
    "color": ("D", COLOUR),
    "normal": ("N", _NORMAL_DX),
    "orm": ("ORM", ORM),
    "height": ("H", HEIGHT),
}


class Unreal(Preset):
    def legal_terrain(self, size: Size, tile: int | None) -> tuple[Size, int | None]:
        size, side = whole_tiles(size, tile, _SIDES)
        return size, side if max(size) > (side if tile else _SIDES[-1]) else None

    def tiled_size(self, size: Size, tile: int) -> Size:
        """Unreal lays equal tiles side by side, and together they must make whole sections."""
        counts = [max(1, round((length - 1) / (tile - 1))) for length in size]
        while not (fitting := [q for q in _SECTIONS if math.gcd(q, math.prod(counts)) == 1]):
            counts[counts.index(max(counts))] += 1
        quads = fitting[0]
        lengths = []
        for length, count in zip(size, counts, strict=True):
            least = pow(count, -1, quads)  # count times this is one more than whole sections
            lengths.append(count * (least + quads * max(1, round((length / count - least) / quads))))
        return lengths[0], lengths[1]

    def tile_side(self, length: int, tile: int) -> int:
        """The divisor of `length` that is nearest to `tile`."""
        small = (n for n in range(1, math.isqrt(length) + 1) if length % n == 0)
        return min((d for n in small for d in (n, length // n)), key=lambda divisor: abs(divisor - tile))

    def weight_files(self, layers: Sequence[str]) -> Files:
        return {
            f"weight_{name}": (f"W_{name}", (Channel(_SPLATS[number // 4], number % 4),))
            for number, name in enumerate(layers)
        }

    def write_level(self, level: Level, notify: Notify) -> dict[str, Path]:
        return write_loose_meshes(level)

    def import_settings(self, level: Level, tiles: Mapping[str, Window], notify: Notify) -> dict[str, str]:
        """In centimetres. At a Z scale of 100, the 16 bits span 512 m around the actor."""
        low, high = level.heights
        across, down = level.pixel
        return {
            "Scale": f"X {100 * across:.6g}, Y {100 * down:.6g}, Z {100 * (high - low) / 512:.6g}",
            "Location": f"Z {100 * (low + high) / 2:.7g}",
        }

    def layer_settings(self, name: str, metres: float, level: Level) -> dict[str, str]:
        """A Landscape Layer Coords node counts in quads."""
        return {f"Mapping Scale of {name}": f"{metres / level.pixel[0]:.4g}"}


UNREAL = Unreal(
    "unreal",
    {**_MATERIAL, **{key: file for key, file in MASKS.items() if key not in _SPLATS}},
    layer_files=_MATERIAL,
    prefix="T_",
    formats=("png", "r16"),
    shared_border=False,
    terrain_maps=ENGINE_MAPS,
)
