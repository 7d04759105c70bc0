"""TileGAN's exemplars: large pictures and height maps, of which some parts may hold no data."""

from .load import Land, load_land
from .sheet import LEAST_SIDE, Sheet

__all__ = ["LEAST_SIDE", "Land", "Sheet", "load_land"]
