"""The lands of models that name none: all that users train, and the first that shipped.

A climate picks one.
"""

from dataclasses import replace
from functools import partial

from ...model.model import Climate, Tiles
from ..layers.layers import Layer
from ..sources.tiles import PlainTiles, ScaledTiles
from ..water.valleys import Valleys
from ..water.waters import solve_waters
from .basin import random_basin
from .land import Land, Line
from .volcano import random_volcano

ALPINE = Land(
    "alpine",
    partial(ScaledTiles, invent=random_basin),
    (Valleys(),),
    solve_waters,
    (
        Layer("grass_2", "#555f35", variation=1.3),
        Layer("pebbles", "#87837c", (0, 90), (0.62, 1), hollows=0.3, flow=0.9, scree=0.8, variation=0.5),
        Layer("rock_2", "#6a6866", (45, 90), hollows=-0.5, variation=1.2),
        Layer("snow", "#eef1f5", (0, 42), (0.76, 1), hollows=0.8, variation=0.05),
    ),
    snow_line=Line(0.76),
    tree_line=Line(0.5),
    plants={"conifer": 1, "broadleaf": 0.15, "shrub": 0.5, "rock": 1, "grass": 1},
)
_VOLCANIC = replace(
    ALPINE,
    name="volcanic",
    source=partial(ScaledTiles, invent=random_volcano),
    layers=(
        Layer("mossy_ground_2", "#4a5429", variation=1.3),
        Layer("pebbles", "#5b5654", (0, 90), (0.36, 1), hollows=0.4, flow=1, scree=0.6, variation=0.9),
        Layer("rock_2", "#4f4440", (38, 90), hollows=-0.5),
        Layer("snow", "#e8ebef", (0, 38), (0.8, 1), hollows=1, variation=0.1),
    ),
    snow_line=Line(0.8),
    tree_line=Line(0.36),
)
_DESERT = replace(
    ALPINE,
    name="desert",
    layers=(
        Layer("sand_2", "#b39372", variation=1),
        Layer("pebbles", "#96795e", (11, 90), hollows=-0.3, scree=0.6, variation=0.6),
        Layer("rock_2", "#96593b", (22, 90), hollows=-0.4),
        Layer("mossy_ground_2", "#6e6f42", (0, 6), (0, 0.03), hollows=0.2, flow=0.75),
    ),
    snow_line=Line(2),
    tree_line=Line(2),
    plants={"conifer": 0, "broadleaf": 0.03, "shrub": 0.6, "rock": 1, "grass": 0.15},
)
_CLIMATES: dict[Climate, Land] = {"alpine": ALPINE, "volcanic": _VOLCANIC, "desert": _DESERT}
_CANYON = (246.72, 3091.28)  # the heights that identify canyon, whose file names no climate, under any name


def climate_land(tiles: Tiles) -> Land:
    is_canyon = tuple(round(height, 2) for height in tiles.heights) == _CANYON
    land = _CLIMATES[tiles.climate or ("desert" if is_canyon else "alpine")]
    return land if tiles.level else replace(land, source=PlainTiles)
