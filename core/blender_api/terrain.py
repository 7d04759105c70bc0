"""What the add-on's terrains use of the engine."""

from ..export.writers.overview import factor_for
from ..jobs.layers import coloured, texture_of, texture_side
from ..jobs.terrain import MOST_TRIANGLES, TRIANGLES
from ..maps.colour import to_linear
from ..maps.kinds import SPLAT_NAMES, depth_of
from ..terrain.kit.catalogue import KINDS, prop
from ..terrain.kit.grasses import GRASS_COLOUR
from ..terrain.kit.materials import ROCK_COLOUR
from ..terrain.kit.materials import material as kit_material
from ..terrain.layers.layers import Layer, layers_of
from ..terrain.options import FOLLOW, MAX_ROUNDS, ROUNDS
from ..terrain.scale.measures import MOST_RELIEF, Measures, measures_of
from ..terrain.strokes import MAX_POINTS, Stroke
from ..terrain.tilegan.sketch import check_guide

__all__ = [
    "FOLLOW",
    "GRASS_COLOUR",
    "KINDS",
    "MAX_POINTS",
    "MAX_ROUNDS",
    "MOST_RELIEF",
    "MOST_TRIANGLES",
    "ROCK_COLOUR",
    "ROUNDS",
    "SPLAT_NAMES",
    "TRIANGLES",
    "Layer",
    "Measures",
    "Stroke",
    "check_guide",
    "coloured",
    "depth_of",
    "factor_for",
    "kit_material",
    "layers_of",
    "measures_of",
    "prop",
    "texture_of",
    "texture_side",
    "to_linear",
]
