"""What the add-on's terrains use of the engine."""

from ..export.writers.overview import factor_for
from ..jobs.editing import DRY_GROUND, by_role, shown_texture
from ..jobs.terrain import MOST_TRIANGLES, TRIANGLES
from ..maps.colour import to_linear
from ..maps.kinds import LAYER_ROLES, SPLAT_NAMES, depth_of
from ..terrain.kit.catalogue import KINDS, prop
from ..terrain.kit.grasses import GRASS_COLOUR, STRAW_COLOUR
from ..terrain.kit.materials import ROCK_COLOUR
from ..terrain.kit.materials import material as kit_material
from ..terrain.lands import land_of, layers_of, measures_of
from ..terrain.layers.layers import Layer
from ..terrain.options import EROSION, FOLLOW, MAX_ROUNDS, RIVERS, ROUNDS
from ..terrain.places import read_place
from ..terrain.scale.measures import MOST_RELIEF, Measures
from ..terrain.scatter.rules import GROUND_COVER, ScatterRule, rules_of
from ..terrain.strokes import MAX_POINTS, Stroke
from ..terrain.tilegan.sketch import check_guide

__all__ = [
    "DRY_GROUND",
    "EROSION",
    "FOLLOW",
    "GRASS_COLOUR",
    "GROUND_COVER",
    "KINDS",
    "LAYER_ROLES",
    "MAX_POINTS",
    "MAX_ROUNDS",
    "MOST_RELIEF",
    "MOST_TRIANGLES",
    "RIVERS",
    "ROCK_COLOUR",
    "ROUNDS",
    "SPLAT_NAMES",
    "STRAW_COLOUR",
    "TRIANGLES",
    "Layer",
    "Measures",
    "ScatterRule",
    "Stroke",
    "by_role",
    "check_guide",
    "depth_of",
    "factor_for",
    "kit_material",
    "land_of",
    "layers_of",
    "measures_of",
    "prop",
    "read_place",
    "rules_of",
    "shown_texture",
    "to_linear",
]
