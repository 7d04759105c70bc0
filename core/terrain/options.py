"""A terrain's options: their defaults and limits, and the maps that a model offers."""

from dataclasses import dataclass

from ..base.errors import TexganError
from ..model.model import ModelInfo
from .scale.measures import MOST_RELIEF

FOLLOW = 0.85
ROUNDS = 2
MAX_ROUNDS = 8
EROSION = 0.5
RIVERS = 0.5

COVER_MAPS = ("flow", "water", "water_level", "splat", "splat2", "control", "road", "moisture")
"""The maps that need the drainage to be solved. So does the colour of a model that makes none."""

_HEIGHTS = (-MOST_RELIEF, MOST_RELIEF)
_LIMITS = {
    "follow": (0, 1),
    "rounds": (0, MAX_ROUNDS),
    "metres": (0, 10**10),
    "relief": (0, MOST_RELIEF),
    "sea": _HEIGHTS,
    "erosion": (0, 1),
    "rivers": (0, 1),
    "snow_line": _HEIGHTS,
    "tree_line": _HEIGHTS,
    "guide_heights": _HEIGHTS,
    "scale": (1e-9, 1e6),
}


@dataclass(frozen=True, kw_only=True)
class TerrainOptions:
    """What `Terrain` and `TerrainJob` share. `Terrain` explains each; None and 0 mean the land's default."""

    follow: float = FOLLOW
    rounds: int = ROUNDS
    metres: float = 0.0
    relief: float = 0.0
    sea: float | None = None
    drain: bool | None = None
    erosion: float | None = None
    rivers: float | None = None
    snow_line: float | None = None
    tree_line: float | None = None
    guide_heights: tuple[float, float] | None = None
    scale: tuple[float, float, float] = (1.0, 1.0, 1.0)

    def __post_init__(self) -> None:
        for name, (least, most) in _LIMITS.items():
            given = getattr(self, name)
            for value in given if isinstance(given, tuple | list) else [given]:
                if value is not None and not least <= value <= most:
                    raise TexganError(f"{name} = {value} is out of range. Give {least} to {most}.")
        if self.guide_heights and self.guide_heights[0] >= self.guide_heights[1]:
            raise TexganError(
                f"guide_heights = {self.guide_heights} is out of order. Give black's height, then white's."
            )
        if self.snow_line is not None and self.tree_line is not None and self.tree_line > self.snow_line:
            raise TexganError(
                f"tree_line = {self.tree_line:g} lies above snow_line = {self.snow_line:g}. "
                "Lower the one or raise the other; both are in metres."
            )


def terrain_maps(info: ModelInfo, layers: int = 0) -> tuple[str, ...]:
    """All the maps that can be asked for. `layers` is their number, if the user has added to the land's."""
    if "height" not in info.maps:
        return (*info.maps, "cluster")
    names = dict.fromkeys((*info.maps, "normal", "color", *COVER_MAPS, "slope", "altitude", "cluster"))
    return tuple(name for name in names if name != "splat2" or layers > 4 or _names_land(info))


def usual_maps(info: ModelInfo, layers: int = 0) -> tuple[str, ...]:
    """The maps that a terrain has unless others are asked for."""
    if not (info.tiles and info.tiles.level):
        return (*info.maps, *(["normal"] if "height" in info.maps else []))
    usual = {"height", "normal", "color", "flow", "water", "splat", "splat2"}
    usual |= {"water_level", "road"} if _names_land(info) else set()
    return tuple(name for name in terrain_maps(info, layers) if name in usual)


def _names_land(info: ModelInfo) -> bool:
    return bool(info.tiles and info.tiles.land)
