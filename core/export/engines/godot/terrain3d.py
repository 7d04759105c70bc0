"""The sizes that the Terrain3D add-on (1.0) takes, and the numbers for its importer."""

import math
from collections.abc import Mapping

from ....base.errors import TexganError
from ....base.plane import Window
from ....base.progress import Notify
from ..assets import Level

MOST_UV_SCALE = 2.0
_REGION_SIZES = (64, 128, 256, 512, 1024, 2048)
_USUAL_REGION = 256
_REGIONS = 16  # to each side of the origin
_SPACINGS = (0.25, 100.0)
_MOST_POSITION = 8192  # metres, in the importer's inspector


def region_size(length: int, tile: int | None) -> int:
    """The default of 256, unless tiles are smaller or a map of `length` pixels needs larger regions."""
    wanted = min(_USUAL_REGION, tile or _USUAL_REGION)
    fitting = [size for size in _REGION_SIZES if 2 * size > wanted and size * _REGIONS >= length]
    return fitting[0] if fitting else _REGION_SIZES[-1]


def legal_tile(length: int, tile: int) -> int:
    """An import is snapped to whole regions, so a tile must be a whole number of them."""
    region = region_size(length, tile)
    return region * max(1, round(tile / region))


def uv_scale(metres: float) -> float:
    """For a texture of that side. The shader halves the UVs while the control map's scale bits are zero."""
    return min(MOST_UV_SCALE, 2 / metres)


def check_square(pixel: tuple[float, float]) -> None:
    if not math.isclose(*pixel, rel_tol=1e-4):
        raise TexganError("Godot has one spacing for both axes. Give the terrain the same scale in X and Y.")


def import_settings(level: Level, tiles: Mapping[str, Window], notify: Notify) -> dict[str, str]:
    area, first = level.area, next(iter(tiles.values()))
    region = region_size(
        max(area.width, area.height), max(first.width, first.height) if tiles.keys() - {""} else None
    )
    spacing = min(max(level.pixel[0], _SPACINGS[0]), _SPACINGS[1])
    low, high = level.heights
    settings = {
        "Vertex Spacing": f"{spacing:.6g}",
        "Region Size": str(region),
        "R16 Range": f"{low:.6g} to {high:.6g} (an EXR is in metres already)",
        "R16 Size": f"{first.width} x {first.height}",
    }
    if spacing != level.pixel[0]:
        settings["Import Scale"] = f"{spacing / level.pixel[0]:.6g}"
        notify(
            f"Terrain3D takes a vertex spacing of {_SPACINGS[0]:g} to {_SPACINGS[1]:g} m, "
            f"and these maps have {level.pixel[0]:.3g} m, "
            f"so there the land is {spacing / level.pixel[0]:.3g} times its size. "
            f"For life size, give a width of {area.width * level.pixel[0] / spacing:.0f} pixels."
        )
    places = {label: (tile.left - area.left, tile.top - area.top) for label, tile in tiles.items()}
    length = max(area.width, area.height)
    from_origin = length <= region * _REGIONS and spacing * max(map(max, places.values())) <= _MOST_POSITION
    shift = 0 if from_origin else -(-length // (2 * region)) * region  # centred, on whole regions
    if length > 2 * region * _REGIONS or shift * spacing > _MOST_POSITION:
        notify("These maps reach further than Terrain3D's importer can place them. Bake a smaller terrain.")
    for label, (left, top) in places.items():
        if label or shift:
            x, z = (
                math.ceil((pixels - shift) * spacing + 1e-3 * bool(pixels - shift)) for pixels in (left, top)
            )
            settings[f"Import Position of {label[1:]}" if label else "Import Position"] = f"{x}, {z}"
            if tiles[label].area != first.area:
                settings[f"R16 Size of {label[1:]}"] = f"{tiles[label].width} x {tiles[label].height}"
    return settings
