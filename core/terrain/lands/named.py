"""The lands that a model's file can name.

Their settings decide the picture, so a released one never changes.
"""

from dataclasses import replace
from functools import partial

from ..landforms.coast import Coast
from ..landforms.erosion import Erosion
from ..landforms.strata import Strata
from ..layers.layers import Layer
from ..scale.measures import Sizing
from ..sources.painted import PaintedMap, Palette
from ..sources.sketched import SketchedTiles
from ..water.surface import solve_surface
from . import guides
from .climates import ALPINE
from .land import Land, Line

_LOOSE = Layer("rocky_ground", "#7d786c", zone="barren", hollows=0.3, scree=0.9, variation=0.5)
_ROCK = Layer("cliff", "#6f6a62", (47, 90), hollows=-0.5, variation=1.7, strata=0.4)
_SNOW = Layer("snow_2", "#eef1f5", (0, 44), zone="snow", hollows=0.9, variation=0.05)
_FOREST = Layer("forest_floor", "#5e5835", (0, 43), zone="forest", variation=1)
_BANK = Layer("pebbles_2", "#7e786c", (0, 50), zone="bank", variation=0.5)
_BEACH = Layer("sand_3", "#b5a17c", (0, 32), zone="beach", variation=0.4)
_ROAD = Layer("rocky_ground", "#8f8068", zone="road", variation=0.4, seed=1)

ALPINE_2 = Land(
    "alpine_2",
    partial(SketchedTiles, invent=guides.mountains, roughness=0.85, median_slope=28.5),
    (Erosion(ravines=0.8, gullies=0.8, floors=0.26), Coast()),
    solve_surface,
    (Layer("grass_2", "#586536", variation=0.85), _LOOSE, _ROCK, _SNOW, _FOREST, _BANK, _BEACH, _ROAD),
    snow_line=Line(0.74, least=750, real=2700),
    tree_line=Line(0.47, least=480, real=2100),
    plants={"conifer": 1, "broadleaf": 0.15, "shrub": 0.5, "rock": 1, "grass": 1},
    sizing=Sizing(20, ((500, 160), (5000, 1100), (20_000, 2150), (100_000, 3200))),
    cliffs=(0.8, 1.15),
)
HILLS = replace(
    ALPINE_2,
    name="hills",
    source=partial(SketchedTiles, invent=guides.hills, roughness=0.3),
    stages=(Erosion(ravines=0.9, gullies=0.6, floors=0.14, creep=1.1), Coast()),
    layers=(
        Layer("grass_2", "#5d6c36", variation=0.75),
        _LOOSE,
        replace(_ROCK, slope=(38, 90)),
        _SNOW,
        _FOREST,
        _BANK,
        _BEACH,
        _ROAD,
    ),
    snow_line=Line(0, least=1800, real=2200),
    tree_line=Line(0, least=1200, real=1450),
    plants={"conifer": 0.3, "broadleaf": 1, "shrub": 0.8, "rock": 0.3, "grass": 1},
    sizing=Sizing(12, ((500, 45), (3000, 185), (20_000, 700), (100_000, 1200))),
)
ISLAND = replace(
    HILLS,
    name="island",
    source=partial(SketchedTiles, invent=guides.island, roughness=0.6),
    stages=(Erosion(ravines=0.8, gullies=0.7, floors=0.13), Coast()),
    plants={"conifer": 0.5, "broadleaf": 1, "shrub": 1, "rock": 0.6, "grass": 1},
    sizing=Sizing(10, ((500, 50), (3000, 260), (20_000, 1100), (100_000, 2500))),
    sea=0.0,
)
MESAS = replace(
    HILLS,
    name="mesas",
    source=partial(SketchedTiles, invent=guides.mesas, roughness=0.55),
    stages=(Erosion(ravines=0.6, gullies=0.7, floors=0.06), Strata(formations=3), Coast()),
    layers=(
        Layer("sand_3", "#b08a63", variation=0.9, strata=0.2),
        Layer("rocky_ground", "#9a6e4e", (16, 90), hollows=-0.2, scree=0.7, variation=0.6, strata=0.6),
        Layer("cliff", "#9a5a3a", (40, 90), hollows=-0.2, variation=0.6, strata=1),
        _SNOW,
        Layer("mossy_ground_2", "#93805a", (0, 9), zone="forest", variation=0.8),
        replace(_BANK, color="#a8937a"),
        replace(_BEACH, color="#c9ab80"),
        replace(_ROAD, color="#bfa27e"),
    ),
    snow_line=Line(0, least=3000, real=3300),
    tree_line=Line(0, least=2500, real=2900),
    plants={"conifer": 0.04, "broadleaf": 0.02, "shrub": 0.7, "rock": 1, "grass": 0.2},
    sizing=Sizing(12, ((500, 70), (4000, 330), (20_000, 800), (100_000, 1500))),
)


_CANYONLANDS = Palette(
    blue="#465431",
    green="#98794f",
    dark_green="#876a48",
    yellow="#c08e60",
    brown="#a2653c",
    red="#a4522e",
    grey="#e6d8be",
    white="#dfc7a4",
    black="#5a3c2e",
)
_SAVANNA = Palette(
    blue="#4a5a56",
    green="#7b7558",
    dark_green="#65634c",
    yellow="#aa9e7a",
    brown="#938060",
    red="#9a7f60",
    grey="#d0cbb8",
    white="#cbc4a8",
    black="#585a56",
)
# A painted map has no heights, so nothing of the land but its source is used.
CANYONLANDS_2 = replace(ALPINE, name="canyonlands_2", source=partial(PaintedMap, palette=_CANYONLANDS))
SAVANNA_2 = replace(ALPINE, name="savanna_2", source=partial(PaintedMap, palette=_SAVANNA))

LANDS = {land.name: land for land in (ALPINE_2, HILLS, ISLAND, MESAS, CANYONLANDS_2, SAVANNA_2)}
