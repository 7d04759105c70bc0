"""What the add-on's terrains use of the engine."""

from ..maps.kinds import depth_of
from ..terrain.sketch import check_guide
from ..terrain.strokes import MAX_POINTS, Stroke
from ..terrain.terrain import FOLLOW, MAX_ROUNDS, ROUNDS
from ..writers.overview import factor_for

__all__ = [
    "FOLLOW",
    "MAX_POINTS",
    "MAX_ROUNDS",
    "ROUNDS",
    "Stroke",
    "check_guide",
    "depth_of",
    "factor_for",
]
